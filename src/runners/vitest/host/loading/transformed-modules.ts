// Vitest compiles the text of each module that Vite has transformed anew for every test file.
import vm from 'node:vm';
import { needsNode } from '../../../../host/compiling/code-cache.js';
import type { CodeStore } from '../../../../host/compiling/code-store.js';

const { Script, runInThisContext } = vm;
/** How Vitest begins the function around a module. */
const WRAPPER = "'use strict';async (";
const MIN_STORED_LENGTH = 1000;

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
      const isUnsaved = isStored && (!cachedData || known.script.cachedDataRejected);
      // Under Vitest, `import()` fails in text that a module evaluates. In stored code it would work.
      if (isUnsaved && !needsNode(text)) unsaved.push([key, text, known.script]);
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
