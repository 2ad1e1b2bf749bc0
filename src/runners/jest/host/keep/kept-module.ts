import { type PropertyChange, RestorePoint } from '../../../../host/module-runner/restore-point.js';
import type { JestModule } from '../runtime.js';
import { dataValue, isObject } from './global-state.js';

/** A mock function, a replaced function, a changed text or a new key. The rest is taken for a module's working state. */
function isPatch({ old, now }: PropertyChange): boolean {
  const [before, after] = [old?.value, now?.value];
  const isMock = typeof after === 'function' && '_isMockFunction' in after;
  return !old || !now || isMock || typeof before === 'function' || [typeof before, typeof after].includes('string');
}

/** One evaluation of a dependency's module, with all that decides whether a later test file may use it. */
export class KeptModule {
  readonly file: string;
  readonly code: string;
  readonly module: JestModule;
  readonly resolve: (request: string) => string;
  /** What each of its `require` calls gave. `undefined` is a built-in module, a data file or a failure. */
  readonly children = new Map<string, KeptModule | undefined>();
  /** The values that it read as it loaded, of globals that a file or Jest had changed. By the id of the property. */
  readonly reads = new Map<string, unknown>();
  /** The ids of the changed globals whose reads could be seen while it loaded. */
  watchedIds: ReadonlySet<string> = new Set();
  /** The state of each of the sandbox's conditions while it loaded. */
  conditions: readonly (string | undefined)[] = [];
  /** False once it is known to belong to one test file. */
  isReusable = true;
  readonly #mentions = new Map<string | RegExp, boolean>();
  #surface: RestorePoint | undefined;
  #members: RestorePoint | undefined;

  constructor(file: string, code: string, module: JestModule, resolve: (request: string) => string) {
    [this.file, this.code, this.module, this.resolve] = [file, code, module, resolve];
  }

  /** `module.exports` may be a getter that makes a new object each time. */
  get exportsProperty(): PropertyDescriptor {
    return Object.getOwnPropertyDescriptor(this.module, 'exports') ?? {};
  }

  /** Whether its code has this name as a word, and so could use a property of that name. */
  mentions(name: string): boolean {
    if (!this.#mentions.has(name)) {
      const word = name.replace(/\W/g, (sign) => `\\u${sign.charCodeAt(0).toString(16).padStart(4, '0')}`);
      this.#mentions.set(name, this.code.includes(name) && new RegExp(`(?<![\\w$])${word}(?![\\w$])`).test(this.code));
    }
    return this.#mentions.get(name) as boolean;
  }

  matches(pattern: RegExp): boolean {
    if (!this.#mentions.has(pattern)) this.#mentions.set(pattern, pattern.test(this.code));
    return this.#mentions.get(pattern) as boolean;
  }

  /** Takes a snapshot of its exports. `claim` says whether an object is not watched elsewhere yet. */
  watchExports(claim: (target: object) => boolean): void {
    const claimed = (values: readonly unknown[]): object[] => values.filter(isObject).filter(claim);
    const valuesOf = (owner: object): unknown[] =>
      Object.getOwnPropertyNames(owner).map((key) => dataValue(owner, key));
    const { exports } = this.module;
    const roots = claimed([exports, isObject(exports) && dataValue(exports, 'default')]);
    const values = roots.flatMap(valuesOf).filter(isObject);
    const prototypes = claimed([...roots, ...values].map((value) => dataValue(value, 'prototype')));
    this.#surface = new RestorePoint([...roots, ...prototypes]);
    this.#members = new RestorePoint(claimed(values));
  }

  /** Whether something has patched its exports since the snapshot. */
  get isPatched(): boolean {
    return Boolean(this.#surface?.changes().length || this.#members?.changes().some(isPatch));
  }
}
