/** Something a test file did whose inputs can't be recorded. `thread` is a worker thread without a probe. */
export type UntrackedEffect = keyof typeof EFFECT_PHRASES;

/** For each effect, a phrase that completes a sentence about a test file. */
export const EFFECT_PHRASES = {
  subprocess: 'starts a subprocess',
  network: 'connects to a server that it did not start',
  thread: 'starts a thread that cannot be followed',
  native: 'loads native code',
  setup: 'has a config, plug-in or global setup that starts a subprocess or uses a server',
  'setup-native': 'has a config, plug-in or global setup that loads native code',
  unknown: 'does something that cannot be recorded',
};

/** A pseudo-variable for the list of all names, which code that enumerates the environment depends on. */
export const ALL_NAMES = '=';

/** Tells the worker threads of a test process where to report what they read. */
export const INPUTS_VARIABLE = 'PARALANE_INPUTS';

/** What one test file was seen to depend on. Paths are absolute. */
export interface Inputs {
  /** Modules loaded and files read. */
  readonly files: readonly string[];
  /** Folders listed. */
  readonly folders?: readonly string[];
  /** Paths of which only the existence or kind was asked, missing ones too. */
  readonly probed?: readonly string[];
  /** Folders of which all the files below were listed. */
  readonly trees?: readonly string[];
  /** The names of the modules that a runner has resolved by itself, as `moduleNameOf` gives them. */
  readonly names?: readonly string[];
  /** The paths, outside dependencies, that did not exist when its process first accessed them. */
  readonly missing?: readonly string[];
  /** Files and folders written, which are not inputs. */
  readonly written?: readonly string[];
  /** Names of the environment variables read. Absent where they were not followed. */
  readonly env?: readonly string[];
  /** The ids of earlier files of its process that loaded modules for it, and so hold a part of its coverage. */
  readonly lenders?: readonly string[];
  /** `module-graph` where only a runner's own graph is known. That is enough for `--changed`, but not to replay. */
  readonly source: 'recorded' | 'module-graph';
  /** Files that a transformer has read. They count for the whole suite, as other processes use its cached results. */
  readonly forSuite?: readonly string[];
  /** How many `commonInputsFile`s of its process hold more of its inputs. */
  readonly commonCount?: number;
  /** Untracked effects. The field has this name in the stored records too. */
  readonly doubts?: readonly UntrackedEffect[];
}

/** A process writes the inputs that count for all its later files only once, to numbered files beside its artifacts. */
export const commonInputsFile = (artifactPath: string, index: number): string =>
  artifactPath.replace(/\d+\.json$/, `common-${index}.json`);

/** Which inputs a run records: `files` tells what an edit affects, and `all` lets a pass be replayed. */
export function inputDepth({ cache, inOrder }: { cache: boolean; inOrder: boolean }): 'all' | 'files' | undefined {
  if (inOrder) return undefined;
  return cache ? 'all' : 'files';
}

const DEPENDENCY = /[\\/]node_modules(?:[\\/]|$)/;

/** Whether a path belongs to an installed package. The project may itself lie in a node_modules folder. */
export function isDependency(root: string, file: string): boolean {
  return DEPENDENCY.test(file.startsWith(root) ? file.slice(root.length) : file);
}

/** The name that every file in a `__mocks__` folder has besides its own, since a runner may put it in any module's place. */
export const MOCKS_NAME = '__mocks__';

/** The name that every module outside the root has. It depends on the symbolic links that lead there. */
export const OUTSIDE_NAME = '..';

const MODULE_EXTENSION = /(?:\.(?:ios|android|native|web|browser))?\.(?:[cm]?[jt]sx?|json|node|vue|svelte|coffee)$/;

export const isModuleFile = (file: string): boolean => MODULE_EXTENSION.test(file);

/**
 * The last segment of any request that resolves to this path: `a` for `a.ts`, `a/index.js` and `a/package.json`.
 * A new file can change how a request resolves only if it has the same name, whatever the aliases and search paths.
 */
export function moduleNameOf(file: string): string {
  const bare = (segment = ''): string => (segment === 'package.json' ? '' : segment.replace(MODULE_EXTENSION, ''));
  return bare(file.split(/[\\/]/).findLast((segment) => !['', 'index'].includes(bare(segment))));
}

/** How the host of a runner with a module system of its own adds what the probe can't see. Paths are absolute. */
export interface InputRecorder {
  /** The current file uses this module. Call it for each file anew, and before the module is evaluated. */
  module(file: string): void;
  /** A transformer is at work until the returned function is called. */
  beginTransform(): () => void;
  /** A request has led to this file, which may never be loaded. */
  resolved(file: string): void;
  /** A request in the module `from` found nothing. */
  unresolved(request: string, from: string): void;
  /** Records the reads of a copy of `process.env` that tests see. */
  watchEnv(process: { env: NodeJS.ProcessEnv }): void;
  /** Nothing in this folder is an input, as it holds a cache of the runner's. */
  ignore(folder: string): void;
  /** The project's modules stay loaded from one file to the next. */
  keepModules(): void;
  /** The current file does something that can't be recorded, so it always runs. */
  untracked(): void;
}

/** Tells a runner's service where to record its inputs: the JSON of `root`, `inputs`, and the log's path as `scratch`. */
export const SERVICE_INPUTS_VARIABLE = 'PARALANE_SERVICE_INPUTS';

/**
 * An entry of a service's log, as a letter and a subject. The letters are those of a test process's accesses, and:
 * - `t`: the tree of files below a folder;
 * - `g`: a module, a NUL, and an access that counts only for the test files that use the module.
 */
export type ServiceAccess = string;

/** `listings` is for work beside which a plug-in may still be loading. */
export type IgnoredAccesses = 'all' | 'listings';

/** How a runner's service adds what the probe can't see. All that it records counts for every file of the suite. */
export interface ServiceRecorder {
  /** A file that native code has read, or that the config names as an input. */
  read(file: string): void;
  /** A path that only has to exist. */
  probe(file: string): void;
  /** The package.json, tsconfig.json and .swcrc in and above a folder. */
  config(folder: string): void;
  /** The variables whose names start with this prefix. */
  variables(prefix: string): void;
  /** A folder that only holds the runner's own cache. */
  ignore(folder: string): void;
  /** Nothing is recorded during `work`, such as the search for test files. */
  ignoring<Result>(work: () => Promise<Result>, which?: IgnoredAccesses): Promise<Result>;
  /** Hosts report this module for the files that use it, so the runner's own reads of it are not recorded. */
  module(file: string): void;
  /** As `module`, around the module's transform. The folders that its glob imports list count only for its users. */
  transforming<Result>(file: string, work: () => Promise<Result>): Promise<Result>;
  /** Records the effects that no call reveals. `serveRequests` calls it before each reply. */
  flush(): void;
}
