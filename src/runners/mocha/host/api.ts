// The parts of Mocha that the host uses. They are the same in versions 10 to 12.
import type { EventEmitter } from 'node:events';
import { createRequire } from 'node:module';
import path from 'node:path';

export const HOOK_KINDS = ['beforeAll', 'beforeEach', 'afterEach', 'afterAll'] as const;
export type HookKind = (typeof HOOK_KINDS)[number];

export interface Runnable {
  readonly type?: 'test' | 'hook';
  readonly body: string;
  readonly duration?: number;
  readonly parent?: Suite;
  pending: boolean;
  titlePath(): string[];
  currentRetry(): number;
  retriedTest?(): Runnable | undefined;
}

export interface Suite extends EventEmitter {
  readonly root: boolean;
  readonly parent?: Suite;
  pending: boolean;
  tests: Runnable[];
  suites: Suite[];
  titlePath(): string[];
  getHooks(kind: HookKind): Runnable[];
  hasOnly(): boolean;
  filterOnly(): void;
}

/** Mocha's callback at the end of a suite. It gets the suite whose hook failed, if any, which ends that suite. */
type SuiteDone = (failed?: Suite) => void;

export interface Runner extends EventEmitter {
  suite: Suite;
  test?: Runnable;
  currentRunnable?: Runnable;
  failures: number;
  _abort: boolean;
  uncaught(error: unknown): void;
  unhandled(reason: unknown, promise: object): void;
  globals(allowed: readonly string[]): void;
  grepTotal(suite: Suite): number;
  hook(kind: HookKind, done: (error?: unknown) => void): void;
  runTests(suite: Suite, done: SuiteDone): void;
  runSuite(suite: Suite, done: SuiteDone): void;
}

export interface Mocha {
  readonly suite: Suite;
  readonly options: { delay?: boolean };
  files: string[];
  ui(ui: unknown): void;
  reporter(reporter: (runner: Runner) => void): void;
  loadFilesAsync(): Promise<void>;
  run(): Runner;
}

export interface MochaPackage {
  readonly Mocha: { new (options: object): Mocha; readonly interfaces: Readonly<Record<string, unknown>> };
  /** Loads a module in the way that this version does. */
  requireOrImport(specifier: string): Promise<unknown>;
}

export function loadMocha(folder: string): MochaPackage {
  const load = createRequire(path.join(folder, 'package.json'));
  const own = (name: string): unknown => {
    const [older, newer] = ['js', 'cjs'].map((extension) => path.join(folder, 'lib', `${name}.${extension}`));
    return load(load('./package.json').type === 'module' ? (newer as string) : (older as string));
  };
  const { requireOrImport } = own('nodejs/esm-utils') as MochaPackage;
  return { Mocha: own('mocha') as MochaPackage['Mocha'], requireOrImport };
}
