// Jest loads each transformer in every process, only to ask it for the keys of files that are in its cache already.
// For TypeScript or Babel that takes longer than many test files do. Here a stand-in gives the keys of earlier runs,
// and loads the transformer at the first question that it can't answer.
import { createHash } from 'node:crypto';
import { createRequire } from 'node:module';
import path from 'node:path';
import { types } from 'node:util';
import { isProjectFile } from '../../../../host/module-runner/project-files.js';
import type { ProjectConfig } from '../packages.js';
import { KeyStore } from './key-store.js';
import type { ReadRecorder } from './read-recorder.js';

type Options = Readonly<Record<string, unknown>>;
type Method = (source: string, file: string, options: Options) => unknown;

const METHODS = ['getCacheKey', 'getCacheKeyAsync', 'process', 'processAsync'] as const;
type MethodName = (typeof METHODS)[number];

interface Transformer extends Partial<Record<MethodName, Method>> {
  readonly canInstrument?: boolean;
  createTransformer?(options: unknown): Transformer;
}

/** What Jest must know of a transformer before it asks for a key. */
interface Abilities {
  readonly canInstrument?: boolean;
  readonly methods: readonly MethodName[];
}

const digest = (text: string): string => createHash('sha1').update(text).digest('base64url');

/** The transformers of one Jest project. */
export class LazyTransformers {
  readonly #config: ProjectConfig;
  readonly #recorder: ReadRecorder;
  readonly #store: KeyStore;

  constructor(config: ProjectConfig, recorder: ReadRecorder) {
    [this.#config, this.#recorder] = [config, recorder];
    const { version, execArgv } = process;
    const name = digest(JSON.stringify([config, process.cwd(), version, execArgv, recorder.variableNames]));
    this.#store = new KeyStore(path.join(config.cacheDirectory, 'paralane-keys-1', name));
  }

  /** The config's `transform`, with `hooksFile` in the place of each transformer that loads without `await`. */
  entries(hooksFile: string): ProjectConfig['transform'] {
    return this.#config.transform.map((entry, index) => {
      const standIn = this.#standIn(index, entry[1], entry[2]);
      if (!standIn) this.#recorder.isComplete = false;
      // Older releases of Jest keep one transformer for each path, so each entry spells the path in its own way.
      const spelling = [path.dirname(hooksFile), ...'.'.repeat(index), path.basename(hooksFile)].join(path.sep);
      return standIn ? [entry[0], spelling, { create: () => standIn }] : entry;
    });
  }

  save(): void {
    try {
      this.#store.save(this.#recorder);
    } catch {
      // The next process asks the transformers again.
    }
  }

  #standIn(index: number, file: string, transformerConfig: unknown): Transformer | undefined {
    let real: Transformer | undefined;
    const load = (): Transformer | undefined =>
      (real ??= this.#recorder.record(() => loadSync(file, transformerConfig)));
    const known = this.#store.get(`${index}`);
    if (known) Object.assign(process.env, this.#store.writtenVariables);
    // A project's own transformer may put the time or a random number into its keys, to switch the cache off.
    const isLazy = known !== undefined || (load() !== undefined && !isProjectFile(file));
    if (!isLazy && !real) return undefined;
    const abilities = known ? (JSON.parse(known) as Abilities) : abilitiesOf(real as Transformer);
    if (isLazy) this.#store.set(`${index}`, JSON.stringify(abilities));

    const call = (name: MethodName, ...[source, path, options]: Parameters<Method>): unknown => {
      const ownOptions = { ...options, config: this.#config, transformerConfig };
      // What an asynchronous method reads can't be told from what tests read, and later keys may rest on it.
      if (name.endsWith('Async')) this.#recorder.isComplete = false;
      return this.#recorder.record(() => load()?.[name]?.(source, path, ownOptions));
    };
    const standIn: Transformer = { canInstrument: abilities.canInstrument };
    for (const name of abilities.methods) standIn[name] = (...args) => call(name, ...args);
    if (!isLazy || !standIn.getCacheKey) return standIn;

    const unasked = new Set<string>();
    standIn.getCacheKey = (source, path, options) => {
      const { config, configString, cacheFS, transformerConfig, ...flags } = options;
      const [question, version] = [`${index} ${digest(JSON.stringify(flags))} ${path}`, `${digest(source)} `];
      const answer = this.#store.get(question);
      if (answer?.startsWith(version) && unasked.add(path)) return answer.slice(version.length);
      const key = call('getCacheKey', source, path, options);
      if (typeof key === 'string') this.#store.set(question, version + key);
      return key;
    };
    standIn.getCacheKeyAsync &&= async (...args) => {
      try {
        return standIn.getCacheKey?.(...args);
      } catch {
        // Its config may be one that only the asynchronous method can load.
        return call('getCacheKeyAsync', ...args);
      }
    };
    standIn.process &&= (...args) => {
      // Jest's cache has lost the file. A transformer may count on being asked for the key first.
      if (unasked.delete(args[1])) call('getCacheKey', ...args);
      return call('process', ...args);
    };
    return standIn;
  }
}

/** Returns `undefined` for a transformer that needs `await` to load, or whose imports can't be recorded. */
function loadSync(file: string, transformerConfig: unknown): Transformer | undefined {
  let exports: Transformer & { __esModule?: boolean; default?: Transformer };
  try {
    exports = createRequire(import.meta.url)(file);
  } catch {
    return undefined;
  }
  if (types.isModuleNamespaceObject(exports)) return undefined;
  const exported = exports?.__esModule ? exports.default : exports;
  const transformer = exported?.createTransformer ? exported.createTransformer(transformerConfig) : exported;
  return types.isPromise(transformer) ? undefined : transformer;
}

function abilitiesOf(transformer: Transformer): Abilities {
  const methods = METHODS.filter((name) => typeof transformer[name] === 'function');
  return { canInstrument: transformer.canInstrument, methods };
}
