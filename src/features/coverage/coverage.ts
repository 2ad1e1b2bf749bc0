import fs from 'node:fs';
import path from 'node:path';
import type { Config } from '../../config/config.js';
import type { Capture, Env } from '../../core/command.js';
import type { Artifact, CoverageRequest } from '../../core/protocol/records.js';
import type { FileResult } from '../../core/results.js';
import { messageOf } from '../../core/usage-error.js';
import { findChangedLines } from './changed-lines.js';
import { NO_COMPILE_CACHE, type ProbeSettings } from './protocol.js';
import type { Screen } from './reports/istanbul.js';
import { resolveSettings, type Settings } from './settings.js';
import { startThread } from './thread.js';

export interface CoverageContext {
  readonly scratchDir: string;
  readonly capture: Capture;
  notify(level: 'info' | 'warning', message: string): void;
}

/** Merged coverage that can travel as JSON to another checkout. Only `import` looks inside. */
export interface PortableCoverage {
  readonly version: number;
}

export interface CoverageRun {
  readonly request: CoverageRequest;
  /** For every test process. */
  readonly env: Env;
  /** Folds in what a test file's process handed over. `testPath` is from the project root. */
  add(testPath: string | undefined, artifacts: readonly Artifact[]): void;
  /** The coverage of one test file alone, for `--cache`. It adds nothing to the run. */
  portableOf(testPath: string | undefined, artifacts: readonly Artifact[]): Promise<PortableCoverage>;
  /** All that was added so far. With `drain`, that is forgotten, so the next export holds only what is new. */
  export(options?: { readonly drain?: boolean }): Promise<PortableCoverage>;
  /** Rejects with a UsageError, and adds nothing, where the data is damaged or a source here is not the one that was covered. */
  import(data: PortableCoverage): Promise<void>;
  /** Writes the reports and checks the thresholds. Each of `files` that ran must have handed over coverage. */
  finish(files: readonly FileResult[]): Promise<{ text: string; problems: readonly string[] }>;
  close(): Promise<void>;
}

const PIPED_COLUMNS = 120;
const MOST_WARNINGS = 10;

function describeScreen({ stdout, env } = process): Screen {
  const colors = env.FORCE_COLOR ? env.FORCE_COLOR !== '0' : !env.NO_COLOR && stdout.isTTY && stdout.hasColors();
  return { columns: stdout.columns || PIPED_COLUMNS, colors: Boolean(colors) };
}

function prepareRequest({ folder, selection, include, exclude, all }: Settings): CoverageRequest {
  const probe = path.join(folder, 'probe.json');
  fs.writeFileSync(probe, JSON.stringify({ selection, texts: folder } satisfies ProbeSettings));
  // Runners know no exceptions to an exclusion. What they hand over is filtered again.
  return { include, exclude: selection.keep.length > 0 ? [] : exclude, all, probe };
}

export async function startCoverage(config: Config, context: CoverageContext): Promise<CoverageRun> {
  const settings = resolveSettings(config, fs.mkdtempSync(path.join(context.scratchDir, 'coverage-')));
  const changes =
    settings.diff === undefined ? undefined : await findChangedLines(settings.diff, config.root, context.capture);
  const request = prepareRequest(settings);
  const thread = startThread(settings);
  let failure: Error | undefined;
  const remember = (error: unknown): void => {
    failure ??= new Error(`Coverage could not be merged: ${messageOf(error)}`, { cause: error });
  };
  thread.call('warmUp').catch(remember);

  return {
    request,
    env: NO_COMPILE_CACHE,
    add: (testPath, artifacts) => void thread.call('add', testPath, artifacts).catch(remember),
    portableOf: (testPath, artifacts) => thread.call('partialOf', testPath, artifacts),
    async export({ drain = false } = {}) {
      const portion = await thread.call('export', drain);
      return failure ? { ...portion, problems: [...portion.problems, failure.message] } : portion;
    },
    import: (data) => thread.call('import', data),
    async finish(files) {
      const tests = files.map(({ path, outcome, attempts, cached }) => {
        return { path, outcome, ran: outcome !== 'not-run' && (attempts > 0 || cached) };
      });
      const conclusion = await thread.call('finish', { tests, changes, screen: describeScreen() }).catch(remember);
      const { text = '', problems = [], warnings = [] } = conclusion ?? {};
      const hidden = warnings.length - MOST_WARNINGS;
      for (const warning of warnings.slice(0, MOST_WARNINGS)) context.notify('warning', warning);
      if (hidden > 0) context.notify('warning', `There are ${hidden} more warnings about coverage.`);
      return { text, problems: failure ? [failure.message, ...problems] : problems };
    },
    close: () => thread.close(),
  };
}
