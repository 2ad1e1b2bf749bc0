import fs from 'node:fs';
import { projectPath } from '../../../core/paths.js';
import { messageOf } from '../../../core/usage-error.js';
import { mapReference } from '../host/map-reference.js';
import type { ScriptSnapshot } from '../protocol.js';
import { type Source, type Sources, withoutBom } from '../sources.js';
import { findShift } from './alignment.js';
import { readSourceMap, type SourceMap } from './source-map.js';

/** How a text that V8 ran relates to the sources that count. */
export type Origin =
  | { readonly kind: 'same'; readonly source: Source; readonly shift: number }
  | {
      readonly kind: 'mapped';
      readonly text: string;
      readonly map: SourceMap;
      /** The sources that count, at their index in the map. */
      readonly sources: readonly (Source | undefined)[];
    };

export interface Script {
  readonly origin?: Origin;
  /** Sources that the script ran, but has no usable counts for. Leaving them out of the total would inflate it. */
  readonly uncounted?: readonly Source[];
  readonly warnings: readonly string[];
}

export function sourcesOf(origin: Origin): Source[] {
  return origin.kind === 'same' ? [origin.source] : origin.sources.filter((source) => source !== undefined);
}

const comparable = (text: string): string => withoutBom(text).replaceAll('\r\n', '\n').trimEnd();

function traceMapped(text: string, reference: string, file: string, sources: Sources): Script {
  const { root, selector } = sources;
  const name = projectPath(root, file);
  const map = readSourceMap(reference, file, root);
  if (!map.paths.some((path) => path && fs.existsSync(path))) throw new Error('none of its sources is there');

  const stale: Source[] = [];
  const counted = map.paths.map((path, index) => {
    const source = path === undefined ? undefined : sources.at(path);
    if (!source || !selector.countsOriginal(source.name, selector.nameOf(file))) return undefined;
    const content = map.contents[index];
    // A loader may hand a compiler the source with a line added at the end.
    if (!content || comparable(content).startsWith(comparable(source.text))) return source;
    stale.push(source);
    return undefined;
  });
  return {
    origin: counted.some(Boolean) ? { kind: 'mapped', text, map, sources: counted } : undefined,
    uncounted: stale,
    warnings: stale.map((source) => `${name} was built from another version of ${source.name}, and adds no coverage.`),
  };
}

/** Traces the text that ran under a file's name back to sources. */
export function traceScript(file: string, text: string, sources: Sources): Script {
  const source = sources.at(file);
  const counts = source !== undefined && sources.selector.selects(source.name);
  const warnings: string[] = [];
  const reference = mapReference(text);
  try {
    if (reference) return traceMapped(text, reference, file, sources);
  } catch (error) {
    const cause = error instanceof SyntaxError ? 'it is not JSON' : messageOf(error);
    if (source) warnings.push(`The source map of ${source.name} can't be used (${cause}).`);
  }
  if (!counts) return { warnings };
  const shift = findShift(source.text, text);
  if (shift !== undefined) return { origin: { kind: 'same', source, shift }, warnings };
  const warning = `${source.name} ran as another text with no usable source map, so that run is not counted.`;
  return { uncounted: [source], warnings: [warning] };
}

/** Traces each text once, however many processes ran it. */
export class Scripts {
  readonly #sources: Sources;
  readonly #known = new Map<string, Script>();

  constructor(sources: Sources) {
    this.#sources = sources;
  }

  of(snapshot: ScriptSnapshot): Script {
    const key = `${snapshot.path}\0${snapshot.text ?? snapshot.length}\0${snapshot.lacksCounters}`;
    const script = this.#known.get(key) ?? this.#trace(snapshot);
    this.#known.set(key, script);
    return script;
  }

  #trace({ path, length, text: copy, lacksCounters }: ScriptSnapshot): Script {
    // A test may write a module, load it and remove it.
    if (!fs.existsSync(copy ?? path)) return { warnings: [] };
    const text = fs.readFileSync(copy ?? path, 'utf8');
    const script = traceScript(path, text, this.#sources);
    if (!script.origin || (text.length === length && !lacksCounters)) return script;
    const cause = lacksCounters
      ? 'was loaded through NODE_OPTIONS or from a compile cache'
      : 'changed while the tests ran';
    const warning = `${projectPath(this.#sources.root, path)} ${cause}, so that run is not counted.`;
    return { uncounted: sourcesOf(script.origin), warnings: [warning] };
  }
}
