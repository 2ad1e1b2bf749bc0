// Mocha loads every file before it runs any, so one file can change what all others do. Those few are found here.
import path from 'node:path';
import { moduleGraph, readSource, withImporters } from './module-graph.js';
import { factsOf } from './source-facts.js';

interface SharedFiles {
  /** The files with root hooks, or with something else that later files find in place. */
  readonly shared: readonly string[];
  /** A file that adds a root `before` or `after`, which Mocha runs once for all files. */
  readonly withRunHook?: string;
  readonly withOnly: readonly string[];
}

const SUPPORT_NAME = /^(?:[_\d]|.*(?:setup|helper|bootstrap|common|init|global|config|env|support|hooks))/i;

/** Finds the files that affect others. `files` are all of the suite's, in Mocha's order. */
export function findSharedFiles(files: readonly string[], options: { ui: string; delay: boolean }): SharedFiles {
  const modules = moduleGraph(files, (text) => factsOf(text, options.ui));
  const isSpec = new Set(files);
  const shared = new Set<string>();
  const effects = new Set<string>();
  let withRunHook: string | undefined;
  const withOnly: string[] = [];

  for (const [file, { facts, firstEntry, importers }] of modules) {
    const specs = (): string[] => withImporters(modules, file).filter((other) => isSpec.has(other));
    const known = effects.size;
    for (const effect of facts.effects) effects.add(effect);
    if (facts.rootHooks || effects.size > known) shared.add(firstEntry);
    if (facts.rootHooks === 'run') withRunHook ??= file;
    if (facts.rootHooks === 'maybe') {
      for (const spec of specs()) if (modules.get(spec)?.facts.calls) shared.add(spec);
    }
    if (facts.only) withOnly.push(...specs());
    // A module loads once, so its tests belong to the first file that imports it.
    const mayLoadTwice = importers.length > 0 && (isSpec.has(file) || importers.length > 1);
    if (mayLoadTwice && facts.tests && specs().length > 1) shared.add(firstEntry);
  }

  const isSupport = (file: string): boolean => {
    const name = path.basename(file);
    return SUPPORT_NAME.test(name) && !/[._-](test|spec)\./.test(name) && !modules.get(file)?.facts.tests;
  };
  const startsRun = (file: string): boolean => options.delay && /(?<![\w$.])run\s*[(,)]/.test(readSource(file));
  const isShared = (file: string): boolean => shared.has(file) || isSupport(file) || startsRun(file);
  return { shared: files.filter(isShared), withRunHook, withOnly };
}
