import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { decodedMappings, encodedMappings, FlattenMap, type SourceMapSegment } from '@jridgewell/trace-mapping';
import { decodeText } from '../../../core/text.js';

export interface SourceMap {
  /** The path of each source of the map, or `undefined` for one that is no file. */
  readonly paths: readonly (string | undefined)[];
  readonly contents: readonly (string | null)[];
  readonly segments: readonly (readonly SourceMapSegment[])[];
  readonly mappings: string;
}

function readInline(reference: string): string {
  const data = reference.slice(reference.indexOf(',') + 1);
  return /^[^,]*;base64,/.test(reference) ? Buffer.from(data, 'base64').toString() : decodeURIComponent(data);
}

/** By the standard a source is a URL, but most tools write a plain path, and webpack one from the project root. */
function locate(source: string, folder: string, root: string): string | undefined {
  if (source.startsWith('file:')) return fileURLToPath(source);
  const bundled = /^webpack:\/\/[^/]*\/(.*)$/.exec(source)?.[1];
  if (bundled) return path.resolve(root, bundled);
  const plain = path.resolve(folder, source);
  if (fs.existsSync(plain)) return plain;
  try {
    return fileURLToPath(new URL(source, pathToFileURL(path.join(folder, '/'))));
  } catch {
    return undefined;
  }
}

/** Throws if the map is missing or broken. */
export function readSourceMap(reference: string, script: string, root: string): SourceMap {
  const isInline = reference.startsWith('data:');
  const file = isInline ? script : locate(reference, path.dirname(script), root);
  if (!file || !fs.existsSync(file)) throw new Error(`${reference} is missing`);
  const json = JSON.parse(isInline ? readInline(reference) : decodeText(fs.readFileSync(file)));
  const map = new FlattenMap(json);
  const segments = decodedMappings(map);
  const withRoot = (source: string): string =>
    map.sourceRoot && !/^(?:\w+:|\/)/.test(source) ? `${map.sourceRoot.replace(/\/$/, '')}/${source}` : source;
  return {
    paths: map.sources.map((source) => (source ? locate(withRoot(source), path.dirname(file), root) : undefined)),
    contents: map.sourcesContent ?? [],
    segments,
    mappings: encodedMappings(map),
  };
}
