import type { Env } from '../../core/command.js';
import type { CoveragePolicy, EmbeddedTool } from '../../core/coverage-policy.js';
import type { OpenSuite } from '../runner.js';

/** How the Node files of a suite are found and run, as tape's or node-tap's own command would. */
export interface Producer {
  readonly title: string;
  /** The paths and globs of the test files, in place of the default ones. */
  readonly files: readonly string[];
  /** Whether the producer leaves out this path, which starts at the project root. */
  ignores?(path: string): boolean;
  /** Node's flags for a file. */
  flags(file: string): readonly string[];
  /** The arguments that the test files get. */
  readonly args?: readonly string[];
  readonly env?: Env;
  readonly workerLimit?: number;
  coveragePolicy?(testFiles: readonly string[]): Promise<CoveragePolicy | EmbeddedTool>;
  readonly selectsByName?: boolean;
  readonly passesWithNoTests?: boolean;
  readonly report?: OpenSuite['report'];
  /** The project has tape, so its files may share a process. */
  readonly isTape?: boolean;
}

export interface SplitArgs {
  /** The options in the order given, with their dashes. A switch has no value. */
  readonly options: readonly (readonly [name: string, value: string | undefined])[];
  readonly files: readonly string[];
}

/** Splits arguments into options and files. `withValue` matches the options that take the next argument. */
export function splitArgs(args: readonly string[], withValue: RegExp): SplitArgs {
  const options: [string, string | undefined][] = [];
  const files: string[] = [];
  const rest = args.filter((arg) => arg !== '--');
  for (let arg = rest.shift(); arg !== undefined; arg = rest.shift()) {
    const [, name, value] = /^(--[^=]+|-\w)(?:=?(.+)|=)?$/s.exec(arg) ?? [];
    if (name) options.push([name, value ?? (withValue.test(arg) ? rest.shift() : undefined)]);
    else files.push(arg);
  }
  return { options, files };
}
