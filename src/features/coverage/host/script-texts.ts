import fs from 'node:fs';
import Module, { createRequire } from 'node:module';
import path from 'node:path';
import type { ScriptSnapshot } from '../protocol.js';
import { writeAtomically } from './atomic-write.js';
import type { Inspector } from './inspector.js';
import type { ScriptFile, ScriptFiles } from './script-files.js';

// Saved at load, because tests may stub these functions.
const { existsSync, readFileSync } = fs;
const { stringify } = JSON;

export type Identity = Omit<ScriptSnapshot, 'functions'>;

export interface LoadedScript {
  readonly scriptId: string;
  readonly url: string;
  /** The length of the script's text. */
  readonly length: number;
}

/** What Node itself makes of a file: it may drop a byte-order mark, and it names what it has stripped of types. */
function asNodeLoads({ url, length }: LoadedScript, file: ScriptFile): string | undefined {
  if (!existsSync(file.path)) return undefined;
  const text = readFileSync(file.path, 'utf8');
  const endings = /\.[cm]?ts$/.test(file.path) ? [url, file.path].map((name) => `\n\n//# sourceURL=${name}`) : [];
  return [text, text.replace(/^\ufeff/, '')]
    .flatMap((start) => ['', ...endings].map((ending) => start + ending))
    .find((candidate) => candidate.length === length);
}

/** With source maps on, Node remembers a module's map and the length of its lines, and coverage needs no more. */
function fromSourceMapCache({ url, length }: LoadedScript): string | undefined {
  const map = Module.findSourceMap(url) as { payload: object; lineLengths?: number[] } | undefined;
  const lines = map?.lineLengths?.map((size) => '.'.repeat(size)).join('\n');
  if (!map || lines?.length !== length) return undefined;
  return `${lines}\n//# sourceMappingURL=data:application/json;base64,${Buffer.from(stringify(map.payload)).toString('base64')}`;
}

/** Finds the text that ran for a file, where a transform has changed it, and keeps a copy for the parent. */
export class ScriptTexts {
  readonly #inspector: Inspector;
  readonly #files: ScriptFiles;
  readonly #folder: string;
  /** The texts that were compiled for files, by length and path. */
  readonly #compiled = new Map<string, string>();
  /** The scripts that have been identified, by length and URL. */
  readonly #known = new Map<string, Identity>();
  #isDebugging = false;

  constructor(inspector: Inspector, files: ScriptFiles, folder: string) {
    this.#inspector = inspector;
    this.#files = files;
    this.#folder = folder;
    // Every transform of CommonJS ends in this method.
    const prototype = Module.prototype as unknown as { _compile(text: string, file: string): unknown };
    prototype._compile = new Proxy(prototype._compile, {
      apply: (compile, module, args: [string, string]) => {
        if (typeof args[0] === 'string' && typeof args[1] === 'string') this.note(args[1], args[0]);
        return Reflect.apply(compile, module, args);
      },
    });
  }

  note(filename: string, text: string): void {
    const file = this.#files.find(filename);
    if (file && text.length !== file.length) this.#compiled.set(`${text.length} ${file.path}`, text);
  }

  identify(script: LoadedScript, file: ScriptFile): Identity {
    if (script.length === file.length) return file;
    const key = `${script.length} ${script.url}`;
    const known = this.#known.get(key);
    if (known) return known;

    const text =
      this.#compiled.get(`${script.length} ${file.path}`) ??
      fromSourceMapCache(script) ??
      asNodeLoads(script, file) ??
      this.#fromDebugger(script);
    const { createHash } = createRequire(import.meta.url)('node:crypto') as typeof import('node:crypto');
    const copy = path.join(this.#folder, createHash('sha256').update(text).digest('hex'));
    if (!existsSync(copy)) writeAtomically(copy, text);
    const identity = { path: file.path, length: text.length, text: copy };
    this.#known.set(key, identity);
    return identity;
  }

  /** The debugger is the last resort: it can double the time spent compiling, and stopping it drops V8's counters. */
  #fromDebugger({ scriptId }: LoadedScript): string {
    if (!this.#isDebugging) {
      this.#inspector.ask('Debugger.enable');
      this.#inspector.ask('Debugger.setSkipAllPauses', { skip: true });
      this.#isDebugging = true;
    }
    return this.#inspector.ask<{ scriptSource: string }>('Debugger.getScriptSource', { scriptId }).scriptSource;
  }
}
