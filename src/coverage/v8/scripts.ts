import fs from 'node:fs';
import { projectPath } from '../../core/paths.js';
import { messageOf } from '../../core/usage-error.js';
import type { ScriptTake } from '../../protocol/coverage.js';
import { mapReference } from '../../protocol/map-reference.js';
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
      /** By their index in the map. */
      readonly sources: readonly (Source | undefined)[];
    };

export interface Script {
  readonly origin?: Origin;
  readonly warnings: readonly string[];
}

const comparable = (text: string): string => withoutBom(text).replaceAll('\r\n', '\n').trimEnd();

function traceMapped(text: string, reference: string, file: string, sources: Sources): Script {
  const { root, selector } = sources;
  const name = projectPath(root, file);
  const map = readSourceMap(reference, file, root);
  if (!map.paths.some((path) => path && fs.existsSync(path))) throw new Error('none of its sources is there');

  const warnings: string[] = [];
  const counted = map.paths.map((path, index) => {
    const source = path === undefined ? undefined : sources.at(path);
    if (!source) return undefined;
    const isWanted = selector.selects(source.name) || (selector.asksFor(name) && !selector.excludes(source.name));
    if (!isWanted) return undefined;
    const content = map.contents[index];
    // A loader may hand a compiler the source with a line added at the end.
    if (!content || comparable(content).startsWith(comparable(source.text))) return source;
    warnings.push(`${name} was built from another version of ${source.name}, so it adds no coverage to it.`);
    return undefined;
  });
  return { origin: counted.some(Boolean) ? { kind: 'mapped', text, map, sources: counted } : undefined, warnings };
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
    if (counts) warnings.push(`The source map of ${source.name} can't be used (${cause}).`);
  }
  if (!counts) return { warnings };
  const shift = findShift(source.text, text);
  if (shift !== undefined) return { origin: { kind: 'same', source, shift }, warnings };
  return { warnings: [`${source.name} ran as another text with no usable source map, so that run is not counted.`] };
}

/** Traces each text once, however many processes ran it. */
export class Scripts {
  readonly #sources: Sources;
  readonly #known = new Map<string, Script>();

  constructor(sources: Sources) {
    this.#sources = sources;
  }

  of(take: ScriptTake): Script {
    const key = `${take.path}\0${take.text ?? take.length}`;
    const script = this.#known.get(key) ?? this.#trace(take);
    this.#known.set(key, script);
    return script;
  }

  #trace({ path, length, text: copy }: ScriptTake): Script {
    // A test may write a module, load it and remove it.
    if (!fs.existsSync(copy ?? path)) return { warnings: [] };
    const text = fs.readFileSync(copy ?? path, 'utf8');
    if (text.length === length) return traceScript(path, text, this.#sources);
    return {
      warnings: [`${projectPath(this.#sources.root, path)} changed while the tests ran, so it is not counted.`],
    };
  }
}
