// The project's own reporters and result processor. They get the results of all files, once the run is over.
import fs from 'node:fs';
import { messageOf } from '../../../core/usage-error.js';
import type { Project } from './discovery.js';
import type { StoredReport } from './file-reports.js';
import type { GlobalConfig, JestPackages } from './packages.js';
import { type FileReport, NO_TESTS } from './results.js';

/** The reporters that come with Jest only print, which paralane does in their place. */
const BUILT_IN = ['default', 'summary', 'github-actions', 'agent'];

type Reporter = Partial<Record<string, (...args: unknown[]) => unknown>>;

/** Jest's `AggregatedResult`. */
interface Results {
  success: boolean;
  readonly numFailedTests: number;
  readonly numRuntimeErrorTestSuites: number;
  readonly snapshot: { readonly unchecked: number; readonly unmatched: number };
}

interface ResultTools {
  makeEmptyAggregatedTestResult(): Results;
  buildFailureTestResult(file: string, error: object): FileReport;
  addResult(results: Results, report: FileReport): void;
  formatTestResults(results: Results): unknown;
}

const customReporters = ({ reporters = [] }: GlobalConfig) => reporters.filter(([name]) => !BUILT_IN.includes(name));
const jsonFile = ({ json, outputFile }: GlobalConfig): string | undefined => (json ? outputFile : undefined);

/** Whether anything in the config takes the run's results. */
export function wantsResults(config: GlobalConfig): boolean {
  return customReporters(config).length > 0 || Boolean(config.testResultsProcessor ?? jsonFile(config));
}

export class ProjectReporters {
  readonly #jest: JestPackages;
  readonly #config: GlobalConfig;
  readonly #tools: ResultTools;
  readonly #results: Results;
  readonly #reporters = new Map<Reporter, string>();

  constructor(jest: JestPackages, config: GlobalConfig) {
    [this.#jest, this.#config] = [jest, config];
    this.#tools = jest.load<ResultTools>('@jest/test-result');
    this.#results = this.#tools.makeEmptyAggregatedTestResult();
  }

  async start(fileCount: number): Promise<void> {
    for (const [file, options] of customReporters(this.#config)) {
      const Class = await this.#load<new (...args: unknown[]) => Reporter>(file);
      this.#reporters.set(new Class(this.#config, options, { firstRun: true, previousSuccess: true }), file);
    }
    Object.assign(this.#results, { numTotalTestSuites: fileCount, startTime: Date.now(), success: false });
    await this.#tell(['onRunStart'], this.#results, { estimatedTime: 0, showStatus: false });
  }

  /** Resolves to the errors with which reporters fail the run. */
  async complete(
    reports: readonly StoredReport[],
    projects: readonly Project[],
    obsoleteFiles: readonly string[],
  ): Promise<string[]> {
    const results = Object.assign(this.#results, { numTotalTestSuites: reports.length });
    for (const stored of reports) {
      const test = { path: stored.file, context: projects[stored.project] };
      const report = this.#reportOf(stored);
      await this.#tell(['onTestFileStart', 'onTestStart'], test);
      for (const result of report.testResults) {
        if (result.status !== 'pending') await this.#tell(['onTestCaseResult'], test, result);
      }
      this.#tools.addResult(results, report);
      await this.#tell(['onTestFileResult', 'onTestResult'], test, report, results);
    }
    const didUpdate = this.#config.updateSnapshot === 'all';
    const failure = !didUpdate && results.snapshot.unchecked + results.snapshot.unmatched + obsoleteFiles.length > 0;
    Object.assign(results.snapshot, {
      didUpdate,
      failure,
      filesRemoved: obsoleteFiles.length,
      filesRemovedList: obsoleteFiles,
    });
    await this.#tell(['onRunComplete'], new Set(reports.map(({ project }) => projects[project])), results);

    const errors = [...this.#reporters].flatMap(([reporter, file]) => {
      const error = reporter.getLastError?.();
      return error ? `Jest's reporter ${file} failed the run: ${messageOf(error)}` : [];
    });
    results.success = !failure && results.numFailedTests + results.numRuntimeErrorTestSuites + errors.length === 0;
    return errors;
  }

  /** Runs the result processor, and writes the file of `--json`. Jest does so after the global teardown. */
  async process(): Promise<string[]> {
    const { testResultsProcessor: file } = this.#config;
    const wasSuccess = this.#results.success;
    type Processor = (results: Results) => Results | undefined;
    const results = file ? await (await this.#load<Processor>(file))(this.#results) : this.#results;
    const output = jsonFile(this.#config);
    if (results && output) fs.writeFileSync(output, `${JSON.stringify(this.#tools.formatTestResults(results))}\n`);
    if (!results) return [`Jest's testResultsProcessor ${file} returned no results.`];
    return wasSuccess && !results.success ? [`Jest's testResultsProcessor ${file} failed the run.`] : [];
  }

  #reportOf({ file, report, error = { message: NO_TESTS } }: StoredReport): FileReport {
    if (report && report.testResults.length > 0) return report;
    const cause = (report?.testExecError ?? error) as typeof error;
    return { ...this.#tools.buildFailureTestResult(file, cause), failureMessage: cause.stack || cause.message };
  }

  /** Calls the first of these methods that each reporter has. */
  async #tell(methods: readonly string[], ...args: unknown[]): Promise<void> {
    for (const reporter of this.#reporters.keys()) {
      await reporter[methods.find((name) => reporter[name]) ?? '']?.(...args);
    }
  }

  #load<Exports>(file: string): Promise<Exports> {
    return this.#jest
      .load<{ requireOrImportModule(file: string): Promise<Exports> }>('jest-util')
      .requireOrImportModule(file);
  }
}
