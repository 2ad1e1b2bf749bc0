// Tells the records of inputs what Jest does out of the probe's sight: it has its own modules, resolver and `process`.
import type { InputRecorder } from '../../../features/cache/protocol.js';
import { wrapMethod } from '../../../host/wrap-method.js';
import { type JestPackages, type ProjectConfig, usesJestRunner } from './packages.js';

/** Matches the files of Jest, and of the parser of its arguments. A third party's `jest-…` package is not among them. */
export const RUNNER_CODE =
  /[\\/]node_modules[\\/](@jest[\\/][^\\/]+|jest(-(circus|cli|config|environment-(node|jsdom)|haste-map|jasmine2|message-util|mock|resolve|runner|runtime|snapshot|util))?|source-map-support|yargs)[\\/]/;

/** One process's recording of what its test files use. */
export class JestInputs {
  readonly #inputs: InputRecorder;
  readonly #watched = new WeakSet<object>();

  constructor(inputs: InputRecorder) {
    this.#inputs = inputs;
  }

  /** Call it before a project's transformers load. Every module passes through Jest's script transformer. */
  async openProject(jest: JestPackages, config: ProjectConfig): Promise<void> {
    this.#inputs.ignore(config.cacheDirectory);
    const prototype = Object.getPrototypeOf(await jest.transformer({ ...config, transform: [] })) as object;
    if (!this.#isNew(prototype)) return;
    for (const name of ['transform', 'transformAsync', 'transformJson']) {
      wrapMethod<[string]>(prototype, name, (proceed, [file]) => {
        this.#inputs.module(file);
        const end = this.#inputs.beginTransform();
        if (name === 'transformAsync') return (proceed() as Promise<unknown>).finally(end);
        try {
          return proceed();
        } finally {
          end();
        }
      });
    }
  }

  /** A custom runner may do anything with a file. */
  beginFile(config: ProjectConfig): void {
    if (!usesJestRunner(config)) this.#inputs.untracked();
  }

  /** Takes the arguments with which Jest creates a file's runtime. */
  readonly beforeRuntime = ([, environment, resolver]: readonly unknown[]): void => {
    this.#inputs.watchEnv((environment as { global: { process: NodeJS.Process } }).global.process);
    if (!this.#isNew(resolver as object)) return;
    for (const name of ['resolveModule', 'resolveModuleAsync', 'resolveStubModuleName', 'resolveStubModuleNameAsync']) {
      wrapMethod<[string, string]>(resolver as object, name, (proceed, [from, request]) => {
        // A module that is mocked, or only resolved, is never loaded, but has to exist.
        const found = (file: unknown): unknown => {
          if (typeof file === 'string') this.#inputs.resolved(file);
          return file;
        };
        const failed = (error: unknown): never => {
          this.#inputs.unresolved(request, from);
          throw error;
        };
        try {
          return name.endsWith('Async') ? (proceed() as Promise<unknown>).then(found, failed) : found(proceed());
        } catch (error) {
          return failed(error);
        }
      });
    }
  };

  #isNew(target: object): boolean {
    return !this.#watched.has(target) && Boolean(this.#watched.add(target));
  }
}
