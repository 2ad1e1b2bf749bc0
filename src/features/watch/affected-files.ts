import path from 'node:path';
import type { Change } from '../../core/change.js';
import { projectPath } from '../../core/paths.js';
import { isFailure } from '../../core/results.js';
import { type InputGraph, readInputGraph } from '../cache/graph.js';
import { Impact, type ImpactSettings } from '../cache/impact.js';
import { moduleNamesOf } from '../cache/module-names.js';
import { mapperOf } from '../cache/patterns.js';
import { nameOf } from '../cache/stored-paths.js';
import type { PathRole } from './edit-classifier.js';
import type { KnownFile } from './latest-results.js';

const SCRIPT = /\.([cm]?[jt]sx?|json|php)$/;

/** Finds the test files that an edit affects, by the records as the last run left them. */
export class AffectedFiles {
  readonly graph: InputGraph;
  readonly #config: ImpactSettings;
  readonly #files: ReadonlyMap<string, KnownFile>;
  readonly #inputs: ReadonlySet<string>;
  readonly #testsFor: ReturnType<typeof mapperOf>;

  /** `files` may grow while a run goes on. */
  constructor(config: ImpactSettings, files: ReadonlyMap<string, KnownFile>) {
    this.graph = readInputGraph(config.root);
    this.#config = config;
    this.#files = files;
    this.#inputs = new Set(this.graph.facts.map(({ input }) => input));
    this.#testsFor = mapperOf(config.watch.map, config.root);
  }

  /** Sources that tests load from beyond the root, such as those of another package of a monorepo. */
  get outsideFiles(): string[] {
    const read = this.graph.facts.filter(({ input, digest }) => input[0] === 'r' && digest.length >= 32);
    const names = read
      .map(({ input }) => input.slice(1))
      .filter((name) => path.isAbsolute(name) || name.startsWith('../'));
    return names.filter((name) => SCRIPT.test(name)).map((name) => path.resolve(this.#config.root, name));
  }

  roleOf(change: Change): PathRole {
    const { root } = this.#config;
    const name = nameOf(root, change.path);
    if (this.#files.has(name)) return 'input';
    for (let each = name; each !== path.posix.dirname(each); each = path.posix.dirname(each)) {
      if (this.#inputs.has(`w${each}`) && (each === name || !this.#inputs.has(`r${name}`))) return 'output';
    }
    const namesakes = moduleNamesOf(name).map((moduleName) => `n${moduleName}`);
    const asked =
      change.kind === 'changed' ? [] : [`p${name}`, `l${name}`, `l${path.posix.dirname(name)}`, ...namesakes];
    const isInput = [`r${name}`, ...asked].some((input) => this.#inputs.has(input));
    return isInput || this.#testsFor(projectPath(root, change.path)) ? 'input' : 'unknown';
  }

  affectedBy(changes: readonly Change[]): Set<string> {
    if (changes.length === 0) return new Set();
    const files = [...this.#files.values()];
    const impact = new Impact(this.#config, this.graph, changes, new Set(files.map((file) => file.path)));
    const isAffected = ({ id, path: file, last }: KnownFile): boolean => {
      const record = this.graph.entries.get(id);
      if (impact.certain(file, record)) return true;
      if (last?.isUnmet) return false;
      // For a file whose record can't tell, a matching rule of `watch.map` decides.
      if (!record) return impact.unmapped.length > 0;
      if (impact.possible(record, impact.unmapped)) return true;
      return last !== undefined && isFailure(last.outcome) && impact.unknown.some(({ kind }) => kind === 'added');
    };
    return new Set(files.filter(isAffected).map(({ id }) => id));
  }
}
