// Compiling the same CommonJS modules for every file is a large part of a test process's life. This compiles each
// once: from disk in a new process, and not at all when an evicted module loads again. Node 20 has no such cache,
// and that of later versions leaves out the functions that are compiled when they are first called.
import Module from 'node:module';
import path from 'node:path';
import vm from 'node:vm';
import { load } from '../natives.js';
import type { Probe } from '../probe.js';
import { CodeStore } from './code-store.js';
import { underFlags } from './optimizer.js';

type Wrapper = (exports: unknown, require: unknown, module: unknown, filename: string, dirname: string) => unknown;
type Compile = (this: NodeJS.Module, source: string, filename: string, format?: string) => unknown;

interface Loader {
  readonly prototype: { _compile: Compile };
  readonly _extensions: object;
  readonly _cache: object;
  readonly wrap: unknown;
  readonly wrapper: readonly string[];
  _resolveFilename(request: string, parent: NodeJS.Module, isMain: boolean, options: unknown): string;
  _resolveLookupPaths(request: string, parent: NodeJS.Module): string[] | null;
}

const loader = Module as unknown as Loader;
const { Script } = vm;
const { dirname } = path;
const textOf: (fn: Wrapper) => string = Function.prototype.call.bind(Function.prototype.toString);

/** For a shorter source, reading its compiled code takes longer than compiling. */
const MIN_STORED_LENGTH = 600;
/** Sources that Node must compile: only it serves `import()`, also in evaluated text, and V8's magic comments. */
const NEEDS_NODE = /\b(import|eval|(Async)?(Generator)?Function)\s*\(|\bimport\s*\/\*/;
const MAGIC_COMMENT = /^#!|sourceURL=/m;
/** Comments that begin their line, which alone are safely known as such. JSDoc types are full of `import()`. */
const LEADING_COMMENT = /^[ \t]*(\/\/.*|\/\*[\s\S]*?\*\/)/gm;

export function needsNode(source: string): boolean {
  if (MAGIC_COMMENT.test(source)) return true;
  return NEEDS_NODE.test(source) && NEEDS_NODE.test(source.replace(LEADING_COMMENT, ''));
}

function requireFor(module: NodeJS.Module): unknown {
  const require = (id: string): unknown => module.require(id);
  const resolve = (request: string, options?: unknown): string =>
    loader._resolveFilename(request, module, false, options);
  const paths = (request: string): string[] | null => loader._resolveLookupPaths(request, module);
  const { _extensions: extensions, _cache: cache } = loader;
  Object.assign(resolve, { paths });
  return Object.assign(require, { resolve, main: process.mainModule, extensions, cache });
}

function compile(text: string, filename: string, cachedData: Buffer | undefined): vm.Script | undefined {
  try {
    // The loader serves an `import()` that `needsNode` has missed.
    const importModuleDynamically = vm.constants.USE_MAIN_CONTEXT_DEFAULT_LOADER;
    return underFlags(
      'tuned',
      () => new Script(text, { filename, cachedData, lineOffset: -1, importModuleDynamically }),
    );
  } catch {
    // The source is an ES module or broken, and Node knows what to do with either.
    return undefined;
  }
}

/** A source with a misplaced `})` closes its wrapper early and may still compile. Node will refuse it. */
function evaluate(script: vm.Script, text: string): Wrapper | undefined {
  try {
    const wrapper = script.runInThisContext() as Wrapper;
    return textOf(wrapper).length === text.length - '()'.length ? wrapper : undefined;
  } catch {
    return undefined;
  }
}

/** Starts the cache, before user code loads. A module that a probe covers is reused in memory, never from disk. */
export function startCodeCache(folder: string, v8Flags: readonly string[], probes: readonly Probe[]): Probe {
  const compiled = new Map<string, { source: string; wrapper: Wrapper }>();
  const unsaved: { filename: string; source: string; script: vm.Script }[] = [];
  let store: CodeStore | undefined;

  function wrapperFor(source: string, filename: string): Wrapper | undefined {
    const known = compiled.get(filename);
    if (known?.source === source) return known.wrapper;
    const coverage = probes.find((probe) => probe.isCovered?.(filename));
    // The wrapper would move every line of a source map.
    if (coverage && source.includes('sourceMappingURL=')) return undefined;
    const isWorthStoring = !coverage && source.length >= MIN_STORED_LENGTH;
    if (isWorthStoring) store ??= new CodeStore(folder, v8Flags, load('node:zlib').crc32);
    const code = isWorthStoring ? store?.read(filename, source) : undefined;
    const text = `(function (exports, require, module, __filename, __dirname) {\n${source}\n})`;
    const script = code || !needsNode(source) ? compile(text, filename, code) : undefined;
    if (!script) return undefined;
    coverage?.onCompile?.(filename, text);
    const wrapper = evaluate(script, text);
    if (!wrapper) return undefined;
    if (isWorthStoring && (!code || script.cachedDataRejected)) unsaved.push({ filename, source, script });
    compiled.set(filename, { source, wrapper });
    return wrapper;
  }

  const { _compile: original } = loader.prototype;
  const [wrap, wrapText] = [loader.wrap, loader.wrapper.join()];
  loader.prototype._compile = function (source, filename, format) {
    const isPlain =
      (format === undefined || format === 'commonjs') &&
      this !== process.mainModule &&
      typeof filename === 'string' &&
      // Tools such as rewire change the wrapper, and only Node can register a source map.
      loader.wrap === wrap &&
      loader.wrapper.join() === wrapText &&
      !(process.sourceMapsEnabled && source.includes('sourceMappingURL='));
    const wrapper = isPlain ? wrapperFor(source, filename) : undefined;
    if (!wrapper) return original.call(this, source, filename, format);
    return wrapper.call(this.exports, this.exports, requireFor(this), this, filename, dirname(filename));
  };

  return {
    flush() {
      try {
        // Only now does the code hold the functions that the tests have called.
        for (const { filename, source, script } of unsaved.splice(0)) {
          const code = underFlags('tuned', () => script.createCachedData());
          store?.write(filename, source, code);
        }
      } catch {
        // The next process compiles them again.
      }
      return [];
    },
  };
}
