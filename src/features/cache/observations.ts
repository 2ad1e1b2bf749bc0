import fs from 'node:fs';
import { CHANGED_DURING_RUN, Digests, type Input, isOwnVariable, MISSING } from './digests.js';
import { commonInputsFile, type Inputs, isDependency, type UntrackedEffect } from './protocol.js';
import { fromRanges, type Ranges, toRanges, unionOf } from './ranges.js';
import type { Fact } from './record-store.js';
import type { ServiceInputs } from './service-inputs.js';
import { nameOf } from './stored-paths.js';

/** Node, V8 and the C library read these without asking `process.env`. */
const NATIVE_VARIABLES = `NODE_OPTIONS NODE_PATH NODE_DEBUG NODE_EXTRA_CA_CERTS NODE_ICU_DATA NODE_NO_WARNINGS
  NODE_PENDING_DEPRECATION NODE_PRESERVE_SYMLINKS UV_THREADPOOL_SIZE OPENSSL_CONF SSL_CERT_FILE SSL_CERT_DIR
  TZ LANG LC_ALL LC_MESSAGES`.split(/\s+/);

const MOST_WRITTEN = 100;

export interface Observation {
  readonly source: Inputs['source'];
  readonly doubts: readonly UntrackedEffect[];
  readonly lenders: readonly string[];
  readonly inputs: Ranges;
  readonly missing: Ranges;
  /** The inputs that count for every file of the suite. */
  readonly forSuite: Ranges;
}

const UNREADABLE: Observation = {
  source: 'recorded',
  doubts: ['unknown'],
  lenders: [],
  inputs: [],
  missing: [],
  forSuite: [],
};

/** `isExternal` marks variables and the files of dependencies, which no edit of the project changes. */
export interface ObservedFact extends Fact {
  readonly isExternal: boolean;
}

function takeInputs(file: string): Inputs {
  const inputs = JSON.parse(fs.readFileSync(file, 'utf8')) as Inputs;
  fs.unlinkSync(file);
  return inputs;
}

function union(observations: readonly Observation[]): Observation {
  return {
    source: observations.some(({ source }) => source === 'module-graph') ? 'module-graph' : 'recorded',
    doubts: [...new Set(observations.flatMap(({ doubts }) => doubts))],
    lenders: [...new Set(observations.flatMap(({ lenders }) => lenders))],
    inputs: unionOf(observations.map(({ inputs }) => inputs)),
    forSuite: unionOf(observations.map(({ forSuite }) => forSuite)),
    missing: unionOf(observations.map(({ missing }) => missing)),
  };
}

/** The inputs that a run's files have reported, held compactly until the run ends and they can be hashed. */
export class Observations {
  readonly byFile = new Map<string, Observation>();
  readonly #digests: Digests;
  readonly #root: string;
  readonly #firstReadAt: number;
  readonly #indexes = new Map<Input, number>();
  readonly #inputs: Input[] = [];
  readonly #facts: (ObservedFact | undefined)[] = [];
  /** By the path of a `commonInputsFile`: its inputs, with those of its process's earlier ones. */
  readonly #common = new Map<string, Observation>();
  /** By index: when an input was first read, if that was before the tests began. */
  readonly #readAt = new Map<number, number>();

  /** No test reads anything before `firstReadAt`, in milliseconds since the epoch. */
  constructor(root: string, firstReadAt: number) {
    this.#root = root;
    this.#firstReadAt = firstReadAt;
    this.#digests = new Digests(root);
  }

  /** Adds what a process has reported for a file. `common` are the files that every test of its suite depends on. */
  add(id: string, artifactPath: string, common: readonly string[]): void {
    try {
      const seen = takeInputs(artifactPath);
      const inherited = this.#inherited(artifactPath, seen.commonCount ?? 0);
      this.#merge(id, [...inherited, this.observe({ ...seen, files: [...common, ...seen.files] })]);
    } catch {
      this.#merge(id, [UNREADABLE]);
    }
  }

  /** Adds what a suite's service and transformers depend on to each of these files that has reported its own inputs. */
  addService(files: readonly { readonly id: string }[], { common, byModule }: ServiceInputs): void {
    const ofService = this.observe(common);
    const reported = union(files.flatMap(({ id }) => this.byFile.get(id) ?? []));
    const wasMissing = new Set(fromRanges(reported.missing));
    const missing = toRanges(fromRanges(reported.forSuite).filter((at) => wasMissing.has(at)));
    const forAll = union([ofService, { ...ofService, inputs: reported.forSuite, missing }]);
    const forSome = [...byModule].map(([module, own]) => [this.#indexOf(`r${module}`), this.observe(own)] as const);
    for (const { id } of files.filter((file) => this.byFile.has(file.id))) {
      const used = new Set(forSome.length > 0 ? fromRanges(this.byFile.get(id)?.inputs ?? []) : []);
      this.#merge(id, [forAll, ...forSome.flatMap(([module, own]) => (used.has(module) ? own : []))]);
    }
  }

  /** `readAt` is for inputs that were read before the tests began. */
  observe(seen: Inputs, readAt?: number): Observation {
    const { source, files, folders = [], probed = [], names = [], trees = [], doubts = [], lenders = [] } = seen;
    const variables = seen.env ? [...NATIVE_VARIABLES, ...seen.env.filter((name) => !isOwnVariable(name))] : [];
    const outputs = (seen.written ?? []).filter((file) => file.startsWith(this.#root)).slice(0, MOST_WRITTEN);
    const lists = { r: files, l: folders, p: probed, e: variables, n: names, t: trees, w: outputs };
    const inputs = Object.entries(lists).flatMap(([kind, subjects]) =>
      subjects.map((subject) => this.#indexOf((kind + subject) as Input)),
    );
    const missing = (seen.missing ?? []).flatMap((file) =>
      (['r', 'l', 'p'] as const).flatMap((kind) => this.#indexes.get(`${kind}${file}`) ?? []),
    );
    if (readAt) for (const at of inputs) this.#readAt.set(at, Math.min(readAt, this.#readAt.get(at) ?? readAt));
    const forSuite = toRanges((seen.forSuite ?? []).map((file) => this.#indexOf(`r${file}`)));
    return { source, doubts, lenders, inputs: toRanges(inputs), missing: toRanges(missing), forSuite };
  }

  /** The inputs with their digests. Call it when the tests have ended. */
  facts({ inputs }: Observation): ObservedFact[] {
    return fromRanges(inputs).map((at) => this.#factAt(at));
  }

  /** An input that is no longer as the file found it, if there is one. This needs a probe that noted the missing paths. */
  findChanged(observation: Observation): ObservedFact | undefined {
    const missing = new Set(fromRanges(observation.missing));
    const at = fromRanges(observation.inputs).find((index) => {
      const { input, digest, isExternal } = this.#factAt(index);
      if (digest === CHANGED_DURING_RUN) return true;
      return !isExternal && 'rlp'.includes(input.charAt(0)) && missing.has(index) !== (digest === MISSING);
    });
    return at === undefined ? undefined : this.#factAt(at);
  }

  /** The union of the first `count` sets of common inputs of an artifact's process, if there are any. */
  #inherited(artifactPath: string, count: number): Observation[] {
    const fileAt = (index: number): string => commonInputsFile(artifactPath, index);
    const upTo = (index: number): Observation[] => [this.#common.get(fileAt(index)) ?? []].flat();
    let index = count;
    while (index > 0 && !this.#common.has(fileAt(index - 1))) index--;
    for (; index < count; index++) {
      this.#common.set(fileAt(index), union([...upTo(index - 1), this.observe(takeInputs(fileAt(index)))]));
    }
    return upTo(count - 1);
  }

  #merge(id: string, more: readonly Observation[]): void {
    const earlier = this.byFile.get(id);
    this.byFile.set(id, !earlier && more.length === 1 ? (more[0] as Observation) : union([earlier ?? [], more].flat()));
  }

  #indexOf(input: Input): number {
    let at = this.#indexes.get(input);
    if (at === undefined) {
      at = this.#inputs.push(input) - 1;
      this.#indexes.set(input, at);
    }
    return at;
  }

  #factAt(at: number): ObservedFact {
    const known = this.#facts[at];
    if (known) return known;
    const seen = this.#inputs[at] as Input;
    const [kind, subject] = [seen.charAt(0), seen.slice(1)];
    const input = kind === 'e' || kind === 'n' ? seen : ((kind + nameOf(this.#root, subject)) as Input);
    const isExternal = kind === 'e' || isDependency(this.#root, subject);
    this.#facts[at] = { input, digest: this.#digests.of(input, this.#readAt.get(at) ?? this.#firstReadAt), isExternal };
    return this.#facts[at];
  }
}
