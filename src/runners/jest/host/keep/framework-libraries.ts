// Jest evaluates its test framework in the sandbox, apart from the modules that tests can load. The framework holds the
// state of one file, and is evaluated for each. The libraries that it imports, to format, compare and match, hold none.
import { isBuiltin } from 'node:module';
import { wrapMethod } from '../../../../host/wrap-method.js';
import type { Runtime } from '../runtime.js';

const FRAMEWORK = 'jest-circus|jest-jasmine2|jest-snapshot|expect|@jest[\\\\/]expect|source-map-support';
const FRAMEWORK_FILE = new RegExp(`[\\\\/]node_modules[\\\\/](${FRAMEWORK})[\\\\/](build[\\\\/]|[^\\\\/]+$)`);
const LIBRARY_NAME = new RegExp(`^(?!(${FRAMEWORK})(/|$))@?[\\w-]+(/[\\w-]+)?$`);

/** The libraries of the test framework in one sandbox. */
export class FrameworkLibraries {
  readonly #exports = new Map<string, unknown>();
  #runtime: Runtime | undefined;

  beginFile(runtime: Runtime): void {
    this.#runtime = runtime;
    wrapMethod<[string, string?]>(runtime, 'requireInternalModule', (proceed, [from, request]) => {
      // A library that imports on demand holds the `require` of the file that evaluated it.
      if (runtime !== this.#runtime) return this.#runtime?.requireInternalModule(from, request);
      if (!request || !LIBRARY_NAME.test(request) || !FRAMEWORK_FILE.test(from) || isBuiltin(request)) return proceed();
      const key = `${request} ${from}`;
      if (!this.#exports.has(key)) this.#exports.set(key, proceed());
      return this.#exports.get(key);
    });
  }
}
