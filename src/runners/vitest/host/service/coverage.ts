import { createHash } from 'node:crypto';
import fs from 'node:fs';
import type { CoverageRequest } from '../../../../core/protocol/records.js';
import type { RawCoverage } from '../../protocol.js';
import type { Project, Vitest } from './api.js';
import { countsOf, environmentOf, sumCoverage } from './raw-coverage.js';

type CoverageData = Record<string, unknown>;
type Entries = readonly (readonly [source: string, json: string])[];

interface Provider {
  readCoverageFiles(reader: {
    onFileRead(coverage: unknown): void;
    onFinished(project: Project, environment: string): Promise<void>;
  }): Promise<void>;
  generateCoverage(context: { allTestsRun: boolean }): Promise<{ data: CoverageData }>;
}

const MAX_CACHED_BYTES = 128 * 1024 ** 2;

/** Sets which sources Vitest covers: paralane's choice where it makes one, or else the project's. */
export function chooseSources(vitest: Vitest, root: string, request: CoverageRequest, major: number): void {
  const { coverage } = vitest.config;
  // Without AST-aware remapping, Vitest 3 gives maps whose shape depends on what ran, so they can't be merged exactly.
  if (major === 3 && request.perFile) Object.assign(coverage, { experimentalAstAwareRemapping: true });
  Object.assign(coverage, { changed: undefined });
  if (request.include.length === 0 && !request.all) return;
  Object.assign(coverage, { include: major === 3 ? ['**'] : undefined, all: false });
  if (root !== fs.realpathSync(vitest.config.root)) Object.assign(coverage, { allowExternal: true });
  // The report would show a source as never loaded if Vitest left it out.
  if (request.all)
    coverage.exclude = ['**/node_modules/**', ...vitest.projects.flatMap(({ config }) => config.include)];
}

/** Turns what test files covered into Istanbul maps, with the project's own provider. */
export class CoverageConverter {
  /** The provider's map of the whole run, for reporters. There is none where files were converted one by one. */
  wholeMap: object | undefined;
  readonly #projects: readonly Project[];
  readonly #provider: Provider;
  readonly #generate: Provider['generateCoverage'];
  /** Converted scripts, by a hash of their counts. Most modules only load, so their counts are equal in every file. */
  readonly #cache = new Map<string, Entries>();
  readonly #loaded = new Set<string>();
  #cachedBytes = 0;
  #queue: Promise<unknown> = Promise.resolve();

  constructor(vitest: Vitest) {
    this.#projects = vitest.projects;
    this.#provider = vitest.coverageProvider as Provider;
    this.#generate = this.#provider.generateCoverage.bind(this.#provider);
    // Vitest would call these methods at the end of the dry run.
    const noop = async (): Promise<void> => {};
    for (const name of ['generateCoverage', 'reportCoverage', 'onTestFailure', 'clean']) {
      Reflect.set(this.#provider, name, noop);
    }
  }

  /** Writes a map to `${prefix}-N.json`, or several where more than one script comes from the same source. */
  async convert(raw: RawCoverage, prefix: string): Promise<string[]> {
    const [project, environment, coverage] = [
      this.#projects[raw.project] as Project,
      environmentOf(raw),
      countsOf(raw),
    ];
    const scripts = Array.isArray(coverage.result)
      ? coverage.result.map((script) => ({ result: [{ ...script, scriptId: '0' }] }))
      : Object.entries(coverage).map(([file, counts]) => ({ [file]: counts }));

    const maps: Map<string, string>[] = [new Map()];
    for (const script of scripts) {
      for (const [source, json] of await this.#entriesOf(project, environment, script)) {
        this.#loaded.add(source);
        if (maps.every((map) => map.has(source))) maps.push(new Map());
        maps.find((map) => !map.has(source))?.set(source, json);
      }
    }
    return maps.map((map, index) => {
      const file = `${prefix}-${index}.json`;
      fs.writeFileSync(file, `{${Array.from(map, ([source, json]) => `${JSON.stringify(source)}:${json}`).join()}}`);
      return file;
    });
  }

  /** Converts the raw coverage in these files as Vitest does, with zero counts for the sources that no test loaded. */
  async finish(rawFiles: readonly string[]): Promise<CoverageData> {
    const sums = sumCoverage(rawFiles);
    const all = await this.#run(async ({ onFileRead, onFinished }) => {
      for (const sum of sums) {
        for (const one of sum.counts()) onFileRead(one);
        await onFinished(this.#projects[sum.project] as Project, sum.environment);
      }
    }, true);
    if (this.#loaded.size === 0) this.wholeMap = all;
    return Object.fromEntries(Object.entries(all.data).filter(([source]) => !this.#loaded.has(source)));
  }

  async #entriesOf(project: Project, environment: string, script: object): Promise<Entries> {
    const key = createHash('sha1')
      .update(JSON.stringify([project.name, environment, script]))
      .digest('base64');
    const known = this.#cache.get(key);
    if (known) return known;
    const { data } = await this.#run(async ({ onFileRead, onFinished }) => {
      onFileRead(script);
      await onFinished(project, environment);
    }, false);
    const entries = Object.entries(data).map(([source, file]) => [source, JSON.stringify(file)] as const);
    for (const [, json] of entries) this.#cachedBytes += json.length;
    if (this.#cachedBytes > MAX_CACHED_BYTES) {
      this.#cache.clear();
      this.#cachedBytes = 0;
    }
    this.#cache.set(key, entries);
    return entries;
  }

  /** The provider reads whatever `read` gives it, so it can serve only one caller at a time. */
  #run(read: Provider['readCoverageFiles'], allTestsRun: boolean): Promise<{ data: CoverageData }> {
    const result = this.#queue.then(async () => {
      this.#provider.readCoverageFiles = read;
      return this.#generate({ allTestsRun });
    });
    this.#queue = result.catch(() => {});
    return result;
  }
}
