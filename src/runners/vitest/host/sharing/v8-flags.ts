import { syncBuiltinESMExports } from 'node:module';
import v8 from 'node:v8';
import { runInNewContext } from 'node:vm';

const { setFlagsFromString } = v8;
const EXPOSE_GC = /^--(no[-_]?)?expose[-_]gc$/;

/** Notices the V8 flags that a file sets. Only `--expose-gc`, with which tests look for leaks, is known well enough to undo. */
export class V8Flags {
  #undo: string | undefined;
  #hasOther = false;

  constructor() {
    const apply = (set: (flags: string) => void, self: unknown, args: [string]): void => {
      if (!EXPOSE_GC.test(args[0])) this.#hasOther = true;
      else this.#undo ??= runInNewContext('typeof gc') === 'function' ? '--expose-gc' : '--no-expose-gc';
      Reflect.apply(set, self, args);
    };
    v8.setFlagsFromString = new Proxy(setFlagsFromString, { apply });
    syncBuiltinESMExports();
  }

  /** Returns whether the flags are as before. */
  reset(): boolean {
    if (this.#undo) setFlagsFromString(this.#undo);
    this.#undo = undefined;
    return !this.#hasOther;
  }
}
