import { internal } from '../../../host/sharing/internals.js';
import { wrapMethod } from '../../../host/wrap-method.js';

const RUNNER = /\/node_modules\/(vitest|@vitest\/runner)\/dist\//;
const INFINITY_CHECK = /(?<=\btimeout [!=]== )Number\.POSITIVE_INFINITY/g;

/**
 * Has Vitest take every timeout of a test or a hook for infinite, so that a debugger can pause. No option or hook of
 * Vitest's overrides one that a test names, so its runner is changed as Node loads it. Call this before that.
 */
export function removeTimeouts(): void {
  wrapMethod<[url: string, source: string]>(
    internal('modules/esm/utils'),
    'compileSourceTextModule',
    (proceed, args) => {
      if (RUNNER.test(args[0])) args[1] = args[1].replace(INFINITY_CHECK, (found) => 'timeout'.padEnd(found.length));
      return proceed();
    },
  );
}
