import path from 'node:path';
import type { Env } from '../../core/command.js';
import type { Instrumenter } from '../../core/coverage-policy.js';
import { distPath } from '../../core/dist-path.js';
import { isInside, projectPath } from '../../core/paths.js';
import type { CoverageRequest } from '../../core/protocol/records.js';

/** Which sources count. Patterns are regular expressions, so that a child needs no glob library. */
export interface Selection {
  readonly root: string;
  /** With no `include`, every file below the root is included. */
  readonly include: readonly string[];
  readonly exclude: readonly string[];
  /** Exceptions to `exclude`. */
  readonly keep: readonly string[];
  /** Only files in this folder of the root count. */
  readonly folder?: string;
  /** Regular expressions for absolute paths to leave out. */
  readonly excludePaths?: readonly string[];
  /** Only files with these endings count. PHP always does, as the tools that have such a list don't measure it. */
  readonly extensions?: readonly string[];
  /** Where a script has a source map: whether the patterns must match the script, or both it and its sources. */
  readonly matches?: 'script' | 'both';
  /** Included paths that are links to somewhere outside the root: the name in the project, and the real path. */
  readonly links: readonly (readonly [name: string, target: string])[];
}

/** The content of the JSON file at `CoverageRequest.probe`. */
export interface ProbeSettings {
  readonly selection: Selection;
  /** The folder for the text of scripts that ran as something other than their file. */
  readonly texts: string;
  /** Where set, code is instrumented and V8 counts nothing. `instrumented` is a folder that keeps that code. */
  readonly instrumenter?: Instrumenter;
  readonly instrumented?: string;
}

/** A function's ranges as V8 orders them, its own first: start, end and count of each, in a row. */
export type FunctionRanges = readonly [name: string, hasBlocks: boolean, ranges: readonly number[]];

export interface ScriptSnapshot {
  readonly path: string;
  /** The length of the text that ran. */
  readonly length: number;
  /** The path of a copy of that text, unless it was the file's own. */
  readonly text?: string;
  /** The script was compiled before counting began, or came from a compile cache, so its counts are useless. */
  readonly lacksCounters?: boolean;
  /** Outer functions come first. Code that lies in none of them did not run. */
  readonly functions: readonly FunctionRanges[];
}

/** The counters of an instrumented script: those of its statements, of its functions, then of each branch's arms. */
export interface CounterSnapshot {
  readonly path: string;
  /** The path of a file that holds the script's Istanbul map. */
  readonly map: string;
  readonly counts: readonly number[];
}

/**
 * The counts since the last snapshot. A `v8` artifact is a JSON file that holds one, or a folder of such files. A
 * subprocess or thread creates an empty file as it starts, so that one that was killed leaves a trace.
 */
export interface Snapshot {
  readonly scripts: readonly ScriptSnapshot[];
  readonly counters?: readonly CounterSnapshot[];
}

/** Tells a subprocess or thread where to find its `ProbeSettings`, and the folder for its snapshots, as a JSON pair. */
export const COVERAGE_VARIABLE = 'PARALANE_COVERAGE';

/** Code from Node's compile cache has no block counters. */
export const NO_COMPILE_CACHE: Env = { NODE_DISABLE_COMPILE_CACHE: '1', NODE_COMPILE_CACHE: undefined };

/** The variables to lay over `env` so that every Node process that inherits it leaves its coverage in `folder`. */
export function recordingEnv(request: Pick<CoverageRequest, 'probe'>, folder: string, env: Env): Env {
  const preload = `--require "${distPath('host/coverage-preload.cjs').replace(/["\\]/g, '\\$&')}"`;
  const options = env.NODE_OPTIONS ?? '';
  return {
    ...NO_COMPILE_CACHE,
    [COVERAGE_VARIABLE]: JSON.stringify([request.probe, folder]),
    NODE_OPTIONS: options.includes(preload) ? options : `${preload} ${options}`.trimEnd(),
  };
}

type PatternList = 'include' | 'exclude' | 'keep' | 'excludePaths';

export class Selector {
  readonly #selection: Selection;
  readonly #patterns: Record<PatternList, RegExp[]>;

  constructor(selection: Selection) {
    const compile = (patterns: readonly string[]): RegExp[] => patterns.map((pattern) => new RegExp(pattern, 's'));
    const { include, exclude, keep, excludePaths = [] } = selection;
    this.#selection = selection;
    this.#patterns = {
      include: compile(include),
      exclude: compile(exclude),
      keep: compile(keep),
      excludePaths: compile(excludePaths),
    };
  }

  /** What reports call the file at this real path, or `undefined` if it is no part of the project. */
  nameOf(realPath: string): string | undefined {
    const { root, links } = this.#selection;
    if (isInside(root, realPath)) return projectPath(root, realPath);
    const link = links.find(([, target]) => isInside(target, realPath));
    return link && path.posix.join(link[0], projectPath(link[1], realPath));
  }

  /** Whether an include glob matches the file, and no exclusion does. */
  includesExplicitly(name: string): boolean {
    return this.#matches('include', name) && !this.excludes(name);
  }

  /** Whether a source counts that the script of this name was built from. */
  countsOriginal(name: string, script: string | undefined): boolean {
    if (this.#selection.matches === 'script') return script !== undefined && this.selects(script);
    if (this.#selection.matches === 'both') return script !== undefined && this.selects(script) && this.selects(name);
    return this.selects(name) || (script !== undefined && this.includesExplicitly(script) && !this.excludes(name));
  }

  excludes(name: string): boolean {
    const { root, folder, extensions } = this.#selection;
    if (folder !== undefined && !name.startsWith(`${folder}/`)) return true;
    if (extensions && ![...extensions, '.php'].some((extension) => name.endsWith(extension))) return true;
    if (this.#patterns.excludePaths.length > 0 && this.#matches('excludePaths', path.join(root, name))) return true;
    return this.#matches('exclude', name) && !this.#matches('keep', name);
  }

  selects(name: string): boolean {
    return this.#patterns.include.length === 0 ? !this.excludes(name) : this.includesExplicitly(name);
  }

  #matches(kind: PatternList, name: string): boolean {
    return this.#patterns[kind].some((pattern) => pattern.test(name.normalize()));
  }
}
