// Jest's own report of each file, which hosts store for the project's reporters. A later attempt overwrites an earlier one.

import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import type { RunMessage } from '../../../core/protocol/records.js';
import { withRealBuiltins } from '../../../host/real-builtins.js';
import { wrapMethod } from '../../../host/wrap-method.js';
import { fromThrown } from './errors.js';
import type { RunnerOutcome } from './project.js';
import type { FileReport } from './results.js';

export interface StoredReport {
  readonly file: string;
  /** The index of its project in the plan. */
  readonly project: number;
  /** The index of the part, where the file was split. */
  readonly part?: number;
  readonly report?: FileReport;
  /** Why there is no report. */
  readonly error?: { readonly message: string; readonly stack?: string };
}

const COUNTS = ['numFailingTests', 'numPassingTests', 'numPendingTests', 'numTodoTests'];

/** What a failure compared may be circular or hold a BigInt. */
function toJson(stored: StoredReport): string {
  try {
    return JSON.stringify(stored);
  } catch {
    return JSON.stringify(stored, (key, value) => (key === 'failureDetails' ? [] : value));
  }
}

/** Stores one attempt at one file. Until `finish`, what is stored says that the file has crashed. */
export class ReportWriter {
  readonly #path: string;
  readonly #place: StoredReport;
  readonly #console: object[] = [];

  constructor(folder: string, { absolutePath: file, selection }: RunMessage, project: number) {
    this.#place = { file, project, part: selection?.kind === 'part' ? selection.index : undefined };
    this.#path = path.join(folder, createHash('sha1').update(JSON.stringify(this.#place)).digest('hex'));
    this.#write({ error: { message: 'The process of this test file crashed or was killed.', stack: '' } });
  }

  /** Collects what the file logs, as the console of a worker of Jest's would. */
  watchConsole(console: object): void {
    for (const name of ['_log', '_logError']) {
      wrapMethod<[string, string]>(console, name, (proceed, [type, message]) => {
        this.#console.push({ type, message, origin: `    at ${this.#place.file}` });
        return proceed();
      });
    }
  }

  finish(outcome: RunnerOutcome | undefined): void {
    if (outcome && 'thrown' in outcome) this.#write({ error: fromThrown(outcome.thrown) });
    else {
      const testExecError = outcome?.report.testExecError && fromThrown(outcome.report.testExecError);
      const console = this.#console.length > 0 ? this.#console : undefined;
      const changes = { testExecError, console, coverage: undefined, v8Coverage: undefined };
      this.#write({ report: outcome && { ...outcome.report, ...changes } });
    }
  }

  #write(content: Pick<StoredReport, 'report' | 'error'>): void {
    withRealBuiltins(() => {
      fs.writeFileSync(this.#path, toJson({ ...this.#place, ...content }));
      fs.renameSync(this.#path, `${this.#path}.json`);
    });
  }
}

function joinParts(first: StoredReport, next: StoredReport): StoredReport {
  if (!first.report || !next.report) return first.report ? next : first;
  const [a, b] = [first.report, next.report];
  const sumOf = (left: object = {}, right: object = {}, names: string[]): object =>
    Object.fromEntries(names.map((name) => [name, Reflect.get(left, name) + Reflect.get(right, name)]));
  const snapshot = a.snapshot && { ...a.snapshot, ...sumOf(a.snapshot, b.snapshot, ['matched']) };
  const logged = [...(a.console ?? []), ...(b.console ?? [])];
  const joined = {
    testResults: [...a.testResults, ...b.testResults],
    snapshot,
    console: logged.length > 0 ? logged : undefined,
  };
  return { ...first, report: { ...a, ...sumOf(a, b, COUNTS), ...joined } };
}

/** One report for each file and project, in the order of their paths. A file that was rerun whole has only that report. */
export function readReports(folder: string): StoredReport[] {
  const names = fs.readdirSync(folder).filter((name) => name.endsWith('.json'));
  const all = names.map((name): StoredReport => JSON.parse(fs.readFileSync(path.join(folder, name), 'utf8')));
  all.sort((a, b) => a.file.localeCompare(b.file) || a.project - b.project || (a.part ?? -1) - (b.part ?? -1));
  const byFile = new Map<string, StoredReport>();
  for (const stored of all) {
    const key = `${stored.project} ${stored.file}`;
    const earlier = byFile.get(key);
    if (!earlier || earlier.part !== undefined) byFile.set(key, earlier ? joinParts(earlier, stored) : stored);
  }
  return [...byFile.values()].filter(({ report, error }) => report ?? error);
}
