import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { parseSource } from '../../plan/syntax-tree.js';
import { type Outline, outline } from './ast/outline.js';
import { lineStarts } from './lines.js';
import { type Selection, Selector } from './protocol.js';

export function digest(text: string): string {
  return createHash('sha256').update(text).digest('base64url').slice(0, 22);
}

export function withoutBom(text: string): string {
  return text.replace(/^\ufeff/, '');
}

/** A file of the project, as it was when it was first needed. */
export class Source {
  /** The path from the project root, with forward slashes. */
  readonly name: string;
  readonly path: string;
  readonly text: string;
  readonly hash: string;
  #lineStarts: number[] | undefined;
  #outline: { value: Outline | undefined } | undefined;

  constructor(name: string, file: string, text: string) {
    this.name = name;
    this.path = file;
    this.text = withoutBom(text);
    this.hash = digest(this.text);
  }

  get lineStarts(): readonly number[] {
    this.#lineStarts ??= lineStarts(this.text);
    return this.#lineStarts;
  }

  /** What there is to count in the source, or `undefined` for a language other than JavaScript and TypeScript. */
  get outline(): Outline | undefined {
    if (!this.#outline) {
      const file = this.name.endsWith('.php') ? undefined : parseSource(this.name, this.text);
      this.#outline = { value: file && outline(file) };
    }
    return this.#outline.value;
  }
}

/** The only way in which coverage reads a source, so nothing outside the project is read as one. */
export class Sources {
  readonly root: string;
  readonly selector: Selector;
  readonly #byPath: Map<string, Source>;

  constructor(selection: Selection, byPath = new Map<string, Source>()) {
    this.#byPath = byPath;
    this.root = selection.root;
    this.selector = new Selector(selection);
  }

  /** The same sources under another selection, so that each is still read and parsed once. */
  selectedBy(selection: Selection): Sources {
    return new Sources(selection, this.#byPath);
  }

  /** The source at a path, through any symlinks, if that is a plain file of the project. */
  at(file: string): Source | undefined {
    const known = this.#byPath.get(file);
    if (known) return known;
    try {
      const name = this.selector.nameOf(fs.realpathSync.native(file));
      if (name === undefined || !fs.statSync(file).isFile()) return undefined;
      const own = path.join(this.root, name);
      const source = this.#byPath.get(own) ?? new Source(name, own, fs.readFileSync(file, 'utf8'));
      this.#byPath.set(own, source).set(file, source);
      return source;
    } catch {
      return undefined;
    }
  }

  named(name: string): Source | undefined {
    return this.at(path.join(this.root, name));
  }
}
