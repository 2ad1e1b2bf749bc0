import fs from 'node:fs';
import path from 'node:path';
import type { Config } from '../../config/config.js';
import { globMatcher, type Matcher } from '../../config/globs.js';
import type { Change } from '../../core/change.js';
import { projectPath } from '../../core/paths.js';
import { Digests, MISSING } from './digests.js';
import type { InputGraph } from './graph.js';
import { isManifest, moduleNamesOf } from './module-names.js';
import { mapperOf } from './patterns.js';
import { EFFECT_PHRASES } from './protocol.js';
import type { Fact, FileRecord } from './record-store.js';
import { nameOf } from './stored-paths.js';

export type ImpactSettings = Pick<Config, 'root' | 'watch' | 'cacheTrust'>;

const VERBS: Readonly<Record<Change['kind'], string>> = { added: 'is new', changed: 'changed', removed: 'is gone' };

const SOURCE_CODE = /\.([cm]?[jt]sx?|php)$/;

function foldersAbove(name: string): string[] {
  const folder = path.posix.dirname(name);
  return folder === name ? [] : [folder, ...foldersAbove(folder)];
}

/** Whether a change may have made a request lead to a file of another name. */
const mayRedirect = ({ path: file, kind }: Change): boolean =>
  kind === 'removed' || isManifest(file) || (fs.existsSync(file) && fs.lstatSync(file).isSymbolicLink());

/** Which test files some changes affect, and why. */
export class Impact {
  /** The unmapped changes that are in no file's record either. */
  readonly unknown: readonly Change[];
  /** The source changes for which `watch.map` has no rule. */
  readonly unmapped: readonly Change[];
  /** The changes that are not to a test file. */
  readonly sources: readonly Change[];
  readonly #root: string;
  readonly #byName = new Map<string, Change>();
  /** By folder: a path below it that was added or removed. */
  readonly #below = new Map<string, Change>();
  /** By module name: a file of that name that was added or removed. */
  readonly #byModuleName = new Map<string, Change>();
  readonly #redirection: Change | undefined;
  readonly #digests: Digests;
  readonly #mapped = new Map<Change, Matcher>();
  readonly #isTrusted: Matcher;
  readonly #findTouched: (record: FileRecord) => Fact | undefined;

  /** `tests` holds the paths of the test files, from the root. */
  constructor(config: ImpactSettings, graph: InputGraph, changes: readonly Change[], tests: ReadonlySet<string>) {
    const { root } = config;
    const testsFor = mapperOf(config.watch.map, root);
    this.#root = root;
    this.#redirection = changes.find(mayRedirect);
    this.#digests = new Digests(root);
    this.#isTrusted = globMatcher(config.cacheTrust, root);
    for (const change of changes) {
      const name = nameOf(root, change.path);
      this.#byName.set(name, change);
      if (change.kind !== 'changed') {
        for (const folder of foldersAbove(name)) this.#below.set(folder, change);
        for (const moduleName of moduleNamesOf(name)) this.#byModuleName.set(moduleName, change);
      }
      const mapped = testsFor(projectPath(root, change.path));
      if (mapped) this.#mapped.set(change, mapped);
    }
    const causes = new Map(graph.facts.map((fact) => [fact, this.#causeOf(fact)]));
    const known = new Set(causes.values());
    const recorded = new Set([...graph.entries.values()].map((record) => record.path));
    this.#findTouched = graph.finder((fact) => causes.get(fact) !== undefined);
    this.sources = [...this.#byName].flatMap(([name, change]) => (tests.has(name) || recorded.has(name) ? [] : change));
    this.unmapped = this.sources.filter((change) => !this.#mapped.has(change));
    this.unknown = this.unmapped.filter((change) => !known.has(change));
  }

  /** Why a change is known to affect the file at this path from the root. */
  certain(file: string, record: FileRecord | undefined): string | undefined {
    const own = this.#byName.get(file);
    if (own) return `it ${VERBS[own.kind]}`;
    const fact = record && this.#findTouched(record);
    if (fact) return this.describe(this.#causeOf(fact) as Change);
    for (const [change, matches] of this.#mapped) if (matches(file)) return `${this.describe(change)} (watch.map)`;
    return undefined;
  }

  /** Why one of `changes` may affect the file by a way that its record doesn't show. */
  possible(record: FileRecord, changes: readonly Change[]): string | undefined {
    if (this.#isTrusted(record.path)) return undefined;
    // Native code opens data files, but gets the project's modules from Node.
    const effect = record.doubts.find((each) => (each.endsWith('native') ? this.unknown : changes).length > 0);
    if (effect) return `it ${EFFECT_PHRASES[effect]}`;
    const mayBeRead = (change: Change): boolean => this.unknown.includes(change) || !SOURCE_CODE.test(change.path);
    const unseen =
      record.source === 'module-graph' && changes.find((change) => !this.#mapped.has(change) && mayBeRead(change));
    return unseen ? `${this.describe(unseen)}, and its record has only its modules` : undefined;
  }

  describe(change: Change): string {
    return `${projectPath(this.#root, change.path)} ${VERBS[change.kind]}`;
  }

  #causeOf({ input, digest }: Fact): Change | undefined {
    const [kind, stored] = [input.charAt(0), input.slice(1)];
    if (kind === 'w') return undefined;
    if (kind === 'n') {
      const isRedirected = this.#redirection && !this.#digests.matches(input, digest);
      return this.#byModuleName.get(stored) ?? (isRedirected ? this.#redirection : undefined);
    }
    const name = path.isAbsolute(stored) ? nameOf(this.#root, path.resolve(stored)) : stored;
    if (kind === 't') return this.#below.get(name);
    const own = this.#byName.get(name);
    if (own && (kind === 'r' || own.kind !== 'changed')) return own;
    const below = this.#below.get(name);
    if (below && (kind === 'l' || digest === MISSING || !fs.existsSync(path.resolve(this.#root, name)))) return below;
    // Git names a nested repository, and none of the files in it.
    const above = foldersAbove(name).map((folder) => this.#byName.get(folder));
    return above.find(Boolean);
  }
}
