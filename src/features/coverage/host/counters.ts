// Measures as nyc does: CommonJS is instrumented as it loads, by the project's own copy of Istanbul.
import fs from 'node:fs';
import Module, { createRequire } from 'node:module';
import path from 'node:path';
import type { FileCoverageData } from 'istanbul-lib-coverage';
import type { Instrumenter } from '../../../core/coverage-policy.js';
import { load, parse, stringify } from '../../../host/natives.js';
import { type CounterSnapshot, type ProbeSettings, Selector, type Snapshot } from '../protocol.js';
import { writeAtomically } from './atomic-write.js';
import { Inspector } from './inspector.js';
import { mapReference } from './map-reference.js';

// Saved at load, because tests may stub these functions.
const { existsSync, readFileSync } = fs;

type Compile = (text: string, file: string, ...rest: unknown[]) => unknown;
type Counted = FileCoverageData & { readonly hash?: string };

const sha = (...texts: string[]): string =>
  load('node:crypto').createHash('sha256').update(texts.join('\0')).digest('hex').slice(0, 32);

/** Lines stay in their place, so that stack traces still point at the source. */
const FIXED_OPTIONS = {
  autoWrap: true,
  compact: false,
  preserveComments: true,
  generatorOpts: { retainLines: true },
  coverageGlobalScope: 'globalThis',
  coverageGlobalScopeFunc: false,
};

export class CounterRecorder {
  readonly inspector = new Inspector();
  readonly #settings: ProbeSettings;
  readonly #instrumenter: Instrumenter;
  readonly #selector: Selector;
  /** The version of istanbul-lib-instrument. */
  readonly #version: string;
  readonly #require: NodeJS.Require;
  /** For each object of counters, the file that holds its map. */
  readonly #maps = new WeakMap<Counted, string>();

  constructor(settings: ProbeSettings, instrumenter: Instrumenter) {
    this.#settings = settings;
    this.#instrumenter = instrumenter;
    this.#selector = new Selector(settings.selection);
    this.#require = createRequire(path.join(instrumenter.nyc, 'package.json'));
    this.#version = this.#require('istanbul-lib-instrument/package.json').version;
    // Made now, so that the first instrumented module does not seem to leak a global.
    if (!('__coverage__' in globalThis)) Reflect.set(globalThis, '__coverage__', {});
    if (!instrumenter.options) return;

    // Compilers wrap a module's `_compile` after this, so the instrumenter gets their output.
    const prototype = Module.prototype as unknown as { load(file: string): void };
    prototype.load = new Proxy(prototype.load, {
      apply: (original, module: { _compile: Compile }, args: [string]) => {
        if (this.#counts(args[0])) {
          const compile = module._compile;
          module._compile = (text, file, ...rest) => compile.call(module, this.#instrument(text, file), file, ...rest);
        }
        return Reflect.apply(original, module, args);
      },
    });
  }

  /** Where nothing is stored yet, loads the instrumenter now, and not within the time limit of some test. */
  warmUp(): void {
    const { instrumented, texts } = this.#settings;
    const isCold = instrumented === undefined || fs.readdirSync(instrumented).length === 0;
    if (this.#instrumenter.options && isCold) this.#create().instrumentSync('', path.join(texts, 'empty.js'));
  }

  /** Writes what has run since the last call. */
  writeSnapshot(file: string): void {
    const counters: CounterSnapshot[] = [];
    for (const data of Object.values<Counted>(Reflect.get(globalThis, '__coverage__') ?? {})) {
      const counts = [...Object.values(data.s), ...Object.values(data.f), ...Object.values(data.b).flat()];
      if (this.#maps.has(data) ? !counts.some(Boolean) : !this.#counts(data.path)) continue;
      for (const row of [data.s, data.f]) for (const id in row) row[id] = 0;
      for (const arms of Object.values(data.b)) arms.fill(0);
      counters.push({ path: data.path, map: this.#mapOf(data), counts });
    }
    writeAtomically(file, stringify({ scripts: [], counters } satisfies Snapshot));
  }

  #counts(file: unknown): boolean {
    const name = typeof file === 'string' ? this.#selector.nameOf(file) : undefined;
    return name !== undefined && this.#selector.selects(name);
  }

  #mapOf(data: Counted): string {
    const file = this.#maps.get(data) ?? path.join(this.#settings.texts, sha(data.path, data.hash ?? stringify(data)));
    if (!this.#maps.has(data) && !existsSync(file)) writeAtomically(file, stringify(data));
    this.#maps.set(data, file);
    return file;
  }

  /** Loading the instrumenter takes half a second, so its output is kept on disk, one file for each source. */
  #instrument(text: string, file: string): string {
    const { nyc, options } = this.#instrumenter;
    const sourceMap = this.#sourceMapOf(text, file);
    const stamp = `// ${sha(nyc, this.#version, stringify([options, FIXED_OPTIONS, sourceMap]), text)}\n`;
    const stored = path.join(this.#settings.instrumented ?? this.#settings.texts, sha(file));
    try {
      const known = existsSync(stored) ? readFileSync(stored, 'utf8') : '';
      if (known.startsWith(stamp)) return known.slice(stamp.length);
      const code = this.#create().instrumentSync(text, file, sourceMap);
      // A test that mocks the file system has no such folder.
      if (existsSync(path.dirname(stored))) writeAtomically(stored, stamp + code);
      return code;
    } catch {
      // nyc too runs a module as it is where it can't instrument it.
      return text;
    }
  }

  #create(): { instrumentSync(text: string, file: string, sourceMap?: object): string } {
    return this.#require('istanbul-lib-instrument').createInstrumenter({
      ...this.#instrumenter.options,
      ...FIXED_OPTIONS,
    });
  }

  #sourceMapOf(text: string, file: string): object | undefined {
    const reference = this.#instrumenter.readsSourceMaps ? mapReference(text) : undefined;
    try {
      if (!reference) return undefined;
      if (!reference.startsWith('data:'))
        return parse(readFileSync(path.resolve(path.dirname(file), reference), 'utf8'));
      return parse(Buffer.from(reference.slice(reference.indexOf(',') + 1), 'base64').toString());
    } catch {
      // With a broken map, the built file stands for itself.
      return undefined;
    }
  }
}
