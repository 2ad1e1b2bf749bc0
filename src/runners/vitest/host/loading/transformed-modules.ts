// Vitest compiles the text of each module that Vite has transformed anew for every test file.
import vm from 'node:vm';
import type { CodeStore } from '../../../../host/compiling/code-store.js';
import { wrapMethod } from '../../../../host/wrap-method.js';
import type { Evaluator } from '../evaluator.js';

const { Script, runInThisContext } = vm;
/** How Vitest begins the function around a module. */
const WRAPPER = "'use strict';async (";
const INLINE_MAP = '\n//# sourceMappingURL=data:';
const MIN_STORED_LENGTH = 1000;

/**
 * Has Vitest evaluate each module without its inline source map, on which V8 would spend more time than on the code.
 * Vitest maps stack traces from its own copy of the text.
 */
export function skipSourceMaps({ object, inlined }: Evaluator): void {
  const stripped = new Map<string, string>();
  wrapMethod<[context: unknown, code: string]>(object, inlined, (proceed, args) => {
    const code = args[1];
    if (!stripped.has(code)) {
      const start = code.lastIndexOf(INLINE_MAP);
      const isLast =
        start >= 0 &&
        !code
          .slice(start + 1)
          .trimEnd()
          .includes('\n');
      stripped.set(code, isLast ? code.slice(0, start) : code);
    }
    args[1] = stripped.get(code) ?? code;
    return proceed();
  });
}

/** Compiles each transformed module once, and keeps the code in `store`. Returns the function that saves it there. */
export function cacheTransformedModules(store: CodeStore | undefined): () => void {
  const compiled = new Map<string, { text: string; script: vm.Script }>();
  const unsaved: [key: string, source: string, script: vm.Script][] = [];
  vm.runInThisContext = (text, options) => {
    const { filename } = typeof options === 'object' ? options : { filename: undefined };
    if (!filename || !String(text).startsWith(WRAPPER)) return runInThisContext(text, options);
    let known = compiled.get(filename);
    if (known?.text !== text) {
      const isStored = store && text.length >= MIN_STORED_LENGTH;
      // A module has another text in a DOM environment, and Node's `require` may store code for the same file.
      const key = `${filename}\0${'document' in globalThis}`;
      const cachedData = isStored ? store.read(key, text) : undefined;
      known = { text, script: new Script(text, { ...(options as object), cachedData }) };
      if (isStored && (!cachedData || known.script.cachedDataRejected)) unsaved.push([key, text, known.script]);
      compiled.set(filename, known);
    }
    return known.script.runInThisContext();
  };
  return () => {
    try {
      // The code is created only now, so that it includes the functions that the tests have called.
      for (const [key, source, script] of unsaved.splice(0)) store?.write(key, source, script.createCachedData());
    } catch {
      // The next process compiles the modules again.
    }
  };
}
