// Records what a transformer reads while it works, which is all that its cache key can depend on.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { types } from 'node:util';
import { isInside } from '../../../../core/paths.js';
import { binding } from '../../../../features/cache/host/intercept.js';
import { isProjectFile } from '../../../../host/module-runner/project-files.js';
import { RestorePoint, stubbedModules } from '../../../../host/module-runner/restore-point.js';

const { statSync, readdirSync } = fs;
/** Functions of Node's `fs` binding. Calls reach them also through a copy of `fs`, such as graceful-fs. */
const READS = ['readFileUtf8', 'open', 'existsSync', 'access', 'stat', 'lstat', 'realpath'];

/** The kind of a read, a colon, and the path or the name of the variable. */
export type Read = `${'path' | 'folder' | 'variable'}:${string}`;

/** What a read gives now, as text that changes whenever the result does. */
export function stampOf(read: string, env: NodeJS.ProcessEnv): string {
  const [kind, name] = [read.slice(0, read.indexOf(':')), read.slice(read.indexOf(':') + 1)];
  try {
    if (kind === 'variable') return JSON.stringify([env[name]]);
    if (kind === 'folder') return readdirSync(name).join('/');
    const stats = statSync(name, { throwIfNoEntry: false });
    return stats ? (stats.isDirectory() ? `${stats.ino}` : `${stats.ino} ${stats.size} ${stats.ctimeMs}`) : '';
  } catch {
    return '';
  }
}

/** The reads of all transformers of a process. They share modules and those modules' caches, so they share a record. */
export class ReadRecorder {
  /** The stamp of each read, from when it was first made. */
  readonly stamps = new Map<Read, string>();
  /** The variables that transformers have set, which tests can see. */
  readonly written = new Map<string, string>();
  /** False once a transformer has used something that can't be recorded, such as a subprocess. */
  isComplete = true;
  /** A transformer may walk all variables. One of paralane's own has a new name in each run. */
  readonly variableNames = Object.keys(process.env)
    .filter((name) => !name.startsWith('PARALANE_'))
    .sort();
  readonly #ignoredFolders: readonly string[];
  readonly #env = process.env;
  readonly #cwd = process.cwd();
  readonly #builtIns = new RestorePoint(stubbedModules().map(([, exports]) => exports));
  readonly #fsBinding = binding('fs');
  readonly #spawnBinding = binding('spawn_sync');
  #isRecording = false;

  readonly #watchedEnv = new Proxy(this.#env, {
    get: (env, name) => this.#readVariable(name) ?? Reflect.get(env, name),
    has: (env, name) => this.#readVariable(name) ?? name in env,
    set: (env, name, value) => {
      if (this.#isRecording) this.written.set(String(name), String(value));
      return Reflect.set(env, name, value);
    },
  });

  /** `ignoredFolders` hold paralane itself, and caches that a transformer both writes and reads. */
  constructor(ignoredFolders: readonly string[]) {
    this.#ignoredFolders = ignoredFolders;
  }

  record<Value>(work: () => Value): Value {
    if (this.#isRecording) return work();
    const { env } = process;
    const undo = [
      this.#suspendStubs(),
      ...READS.map((name) => this.#spy(this.#fsBinding, name, (target) => this.#readPath('path', target))),
      this.#spy(this.#fsBinding, 'readdir', (target) => this.#readPath('folder', target)),
      this.#spy(this.#spawnBinding, 'spawn', () => (this.isComplete = false)),
    ];
    process.env = this.#watchedEnv;
    this.#isRecording = true;
    try {
      return work();
    } finally {
      this.#isRecording = false;
      process.env = env;
      for (const restore of undo.reverse()) restore();
    }
  }

  /** Adds the modules that Node has loaded, since a transformer may use one that was loaded before it. */
  addLoadedModules(): void {
    this.#isRecording = true;
    for (const [file, module] of Object.entries(createRequire(import.meta.url).cache)) {
      this.#readPath('path', file);
      // Node loads the imports of an ES module without a trace.
      if (isProjectFile(file) && types.isModuleNamespaceObject(module?.exports)) this.isComplete = false;
    }
    this.#isRecording = false;
  }

  /** Jest loads a transformer before any test. Here a test may have stubbed `fs` or changed folder by then. */
  #suspendStubs(): () => void {
    const [stubs, cwd] = [this.#builtIns.changes().filter(({ old, now }) => old && now), process.cwd()];
    for (const { target, key, old = {} } of stubs) Reflect.defineProperty(target, key, old);
    if (cwd !== this.#cwd) process.chdir(this.#cwd);
    return () => {
      for (const { target, key, now = {} } of stubs) Reflect.defineProperty(target, key, now);
      if (cwd !== this.#cwd) process.chdir(cwd);
    };
  }

  #spy(owner: object, name: string, onCall: (target: unknown) => void): () => void {
    const original = Reflect.get(owner, name) as (() => unknown) | undefined;
    if (!original) return () => {};
    const apply = (call: () => unknown, self: unknown, args: unknown[]): unknown => {
      if (this.#isRecording) onCall(args[0]);
      return Reflect.apply(call, self, args);
    };
    Reflect.set(owner, name, new Proxy(original, { apply }));
    return () => Reflect.set(owner, name, original);
  }

  #readPath(kind: 'path' | 'folder', target: unknown): void {
    if (typeof target === 'number') return;
    const file = path.resolve(String(target).replace(/^\\\\\?\\(?=\w:)/, ''));
    if (this.stamps.has(`${kind}:${file}`)) return;
    if (!this.#ignoredFolders.some((folder) => isInside(folder, file))) this.#add(`${kind}:${file}`);
  }

  #readVariable(name: string | symbol): undefined {
    if (typeof name === 'string' && !this.written.has(name)) this.#add(`variable:${name}`);
  }

  #add(read: Read): undefined {
    if (!this.#isRecording || this.stamps.has(read)) return;
    // Taking the stamp is a read of the same path, which then finds this entry.
    this.stamps.set(read, '');
    this.stamps.set(read, stampOf(read, this.#env));
  }
}
