import fs from 'node:fs';
import { CHANGED_DURING_RUN, digestOf, type Input, isOwnVariable, MISSING, nameOf } from './digests.js';
import { type Inputs, isDependency, type UntrackedEffect } from './protocol.js';
import { fromRanges, type Ranges, toRanges } from './ranges.js';
import type { Fact } from './record-store.js';

/** Node, V8 and the C library read these without asking `process.env`. */
const NATIVE_VARIABLES = `NODE_OPTIONS NODE_PATH NODE_DEBUG NODE_EXTRA_CA_CERTS NODE_ICU_DATA NODE_NO_WARNINGS
  NODE_PENDING_DEPRECATION NODE_PRESERVE_SYMLINKS UV_THREADPOOL_SIZE OPENSSL_CONF SSL_CERT_FILE SSL_CERT_DIR
  TZ LANG LC_ALL LC_MESSAGES HOME USERPROFILE TMPDIR TMP TEMP`.split(/\s+/);

const MOST_WRITTEN = 100;

export interface Observation {
  readonly source: Inputs['source'];
  readonly doubts: readonly UntrackedEffect[];
  readonly lenders: readonly string[];
  readonly inputs: Ranges;
  readonly missing: Ranges;
}

/** `isExternal` marks variables and the files of dependencies, which no edit of the project changes. */
export interface ObservedFact extends Fact {
  readonly isExternal: boolean;
}

/** The inputs that a run's files have reported, held compactly until the run ends and they can be hashed. */
export class Observations {
  readonly byFile = new Map<string, Observation>();
  readonly #root: string;
  readonly #firstReadAt: number;
  readonly #indexes = new Map<Input, number>();
  readonly #inputs: Input[] = [];
  readonly #facts: (ObservedFact | undefined)[] = [];

  /** No test reads anything before `firstReadAt`, in milliseconds since the epoch. */
  constructor(root: string, firstReadAt: number) {
    this.#root = root;
    this.#firstReadAt = firstReadAt;
  }

  /** `common` are the files that every test of its suite depends on. */
  add(id: string, artifactPath: string, common: readonly string[]): void {
    const earlier = this.byFile.get(id);
    try {
      const seen = JSON.parse(fs.readFileSync(artifactPath, 'utf8')) as Inputs;
      fs.unlinkSync(artifactPath);
      const { source, files, folders = [], probed = [], written = [], missing = [] } = seen;
      const variables = seen.env ? [...NATIVE_VARIABLES, ...seen.env.filter((name) => !isOwnVariable(name))] : [];
      const outputs = written.filter((file) => file.startsWith(this.#root)).slice(0, MOST_WRITTEN);
      const lists = { r: [...common, ...files], l: folders, p: probed, e: variables, w: outputs };
      const indexesOf = (isWanted: (name: string) => boolean): number[] =>
        Object.entries(lists).flatMap(([kind, names]) =>
          names.filter(isWanted).map((name) => this.#indexOf((kind + name) as Input)),
        );
      const wasMissing = new Set(missing);
      this.byFile.set(id, {
        source: earlier?.source === 'module-graph' ? earlier.source : source,
        doubts: [...new Set([...(earlier?.doubts ?? []), ...(seen.doubts ?? [])])],
        lenders: [...new Set([...(earlier?.lenders ?? []), ...(seen.lenders ?? [])])],
        inputs: toRanges([...fromRanges(earlier?.inputs ?? []), ...indexesOf(() => true)]),
        missing: toRanges([...fromRanges(earlier?.missing ?? []), ...indexesOf((name) => wasMissing.has(name))]),
      });
    } catch {
      this.byFile.set(id, { source: 'recorded', doubts: ['unknown'], lenders: [], inputs: [], missing: [] });
    }
  }

  /** The inputs with their digests. Call it when the tests have ended. */
  facts({ inputs }: Observation): ObservedFact[] {
    return fromRanges(inputs).map((at) => this.#factAt(at));
  }

  /** Whether every input is still as the file found it. This needs a probe that noted the missing paths. */
  isUnchanged(observation: Observation): boolean {
    const missing = new Set(fromRanges(observation.missing));
    return fromRanges(observation.inputs).every((at) => {
      const { input, digest, isExternal } = this.#factAt(at);
      if (digest === CHANGED_DURING_RUN) return false;
      return isExternal || input[0] === 'w' || missing.has(at) === (digest === MISSING);
    });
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
    const input = kind === 'e' ? seen : ((kind + nameOf(this.#root, subject)) as Input);
    const isExternal = kind === 'e' || isDependency(this.#root, subject);
    this.#facts[at] = { input, digest: digestOf(this.#root, input, this.#firstReadAt), isExternal };
    return this.#facts[at];
  }
}
