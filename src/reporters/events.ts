// The events that --events writes and that a reporter module gets. They are public, so their fields never change.
import type { RunEvent } from '../core/events.js';
import { type FileResult, fullName, type TestResult } from '../core/results.js';
import { type JsonFile, type JsonReport, jsonFile, jsonReport, jsonTest } from './json.js';

interface OfFile {
  readonly path: string;
  readonly suite: string;
}

export type ReportEvent =
  | { readonly type: 'run-started'; readonly version: 1; readonly startedAt: string; readonly files: readonly OfFile[] }
  | ({ readonly type: 'file-started'; readonly pipeline: number } & OfFile)
  | ({ readonly type: 'test-finished' } & OfFile & TestResult)
  /** The file will run again, which supersedes the tests that have finished in it so far. */
  | ({ readonly type: 'file-requeued' } & OfFile)
  /** `file-revised` replaces a finished file's result, when a late error is traced to it. */
  | ({ readonly type: 'file-finished' | 'file-revised' } & JsonFile)
  | ({ readonly type: 'run-finished' } & Omit<JsonReport, 'files'>);

/** The default export of a module that `--reporter` names. */
export type Reporter = (event: ReportEvent) => unknown;

const testEvent = ({ path, suite }: OfFile, test: TestResult): ReportEvent => {
  return { type: 'test-finished', path, suite, ...jsonTest(test) };
};

const keyOf = (test: TestResult): string => `${test.outcome} ${fullName(test.name)}`;

/** Gives a function that turns each event of one run into the public ones. */
export function reportEvents(startedAt: number): (event: RunEvent) => ReportEvent[] {
  /** By the id of a running file: how many tests of each outcome and name were announced in this attempt. */
  const announced = new Map<string, Map<string, number>>();

  /** A replayed or merged file has announced none of its tests, and one that ran here not its last few. */
  function unannounced(file: FileResult): ReportEvent[] {
    const counts = announced.get(file.id) ?? new Map<string, number>();
    announced.delete(file.id);
    return file.tests.flatMap((test) => {
      const count = counts.get(keyOf(test)) ?? 0;
      counts.set(keyOf(test), count - 1);
      return count > 0 ? [] : testEvent(file, test);
    });
  }

  return (event) => {
    switch (event.type) {
      case 'run-started': {
        const files = event.files.map(({ path, suite }) => ({ path, suite }));
        return [{ type: event.type, version: 1, startedAt: new Date(startedAt).toISOString(), files }];
      }
      case 'file-started':
        announced.set(event.file.id, new Map());
        return [{ type: event.type, path: event.file.path, suite: event.file.suite, pipeline: event.pipeline }];
      case 'file-progress': {
        const counts = announced.get(event.file.id);
        return (counts ? (event.finished ?? []) : []).map((test) => {
          counts?.set(keyOf(test), (counts.get(keyOf(test)) ?? 0) + 1);
          return testEvent(event.file, test);
        });
      }
      case 'file-requeued':
        announced.delete(event.file.id);
        return [{ type: event.type, path: event.file.path, suite: event.file.suite }];
      case 'file-finished':
        return [...unannounced(event.result), { type: event.type, ...jsonFile(event.result) }];
      case 'file-revised':
        return [{ type: event.type, ...jsonFile(event.result) }];
      case 'run-finished': {
        const { files: _, ...report } = jsonReport({ ...event.summary, files: [] });
        return [{ type: event.type, ...report }];
      }
      default:
        return [];
    }
  };
}
