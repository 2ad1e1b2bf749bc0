// A portion from a blob, a queue or the cache is data of unknown origin. Nothing of it is used before all has passed.
import { UsageError } from '../core/usage-error.js';
import { triples } from './c8/range-sum.js';
import { type Portion, type SourcePortion, VERSION } from './portion.js';
import { type Shape, sizeOf } from './shape.js';
import type { Source, Sources } from './sources.js';

type Check = (value: unknown) => boolean;

/** c8 rebuilds the text of each source-mapped script from the lengths of its lines. */
const MOST_CHARACTERS = 512 * 1024 * 1024;

const text: Check = (value) => typeof value === 'string';
const integer: Check = Number.isSafeInteger;
const count: Check = (value) => integer(value) && (value as number) >= 0;
const optional =
  (check: Check): Check =>
  (value) =>
    value === undefined || check(value);
const nullable =
  (check: Check): Check =>
  (value) =>
    value === null || check(value);
const list =
  (check: Check): Check =>
  (value) =>
    Array.isArray(value) && value.every((item) => check(item));
const tuple =
  (...checks: Check[]): Check =>
  (value) =>
    Array.isArray(value) && value.length === checks.length && checks.every((check, index) => check(value[index]));
const record =
  (fields: Record<string, Check>): Check =>
  (value) =>
    typeof value === 'object' &&
    value !== null &&
    Object.entries(fields).every(([key, check]) => check(value[key as keyof object]));

const span = tuple(count, count, count, nullable(count));
const shape = record({
  statements: list(span),
  functions: list(record({ name: text, decl: span, loc: span, complexity: optional(count) })),
  branches: list(record({ type: text, loc: span, arms: list(nullable(span)) })),
});
const steps: Check = (value) =>
  list(integer)(value) &&
  (value as []).length > 0 &&
  (value as []).length % 3 === 0 &&
  triples(value as number[]).every(([start, end]) => start >= 0 && start <= end);

const isPortion = record({
  driver: (value) => value === 'ast' || value === 'c8',
  tests: list(text),
  warnings: list(text),
  problems: list(text),
  sources: list(
    record({
      name: text,
      hash: text,
      tallies: list(record({ shape: optional(shape), counts: list(count) })),
      tests: list(tuple(text, text)),
    }),
  ),
  scripts: list(
    record({
      sources: list(nullable(text)),
      mapping: optional(record({ lineLengths: list(count), mappings: text })),
      functions: list(tuple(text, (value) => typeof value === 'boolean', steps)),
    }),
  ),
});

const damaged = (): UsageError => new UsageError('The stored coverage is damaged.', { hint: 'Run its tests again.' });

function fits({ tallies }: SourcePortion, source: Source): boolean {
  return tallies.every(({ shape: given, counts }) => {
    const known: Shape | undefined = given ?? source.outline?.shape;
    return known !== undefined && sizeOf(known) === counts.length;
  });
}

export function checkPortion(data: unknown, sources: Sources): Portion {
  const version = (data as Partial<Portion> | null)?.version;
  if (typeof version === 'number' && version !== VERSION) {
    throw new UsageError(`The stored coverage has format ${version}, and this paralane reads format ${VERSION}.`, {
      hint: 'Use the same version of paralane everywhere.',
    });
  }
  if (version !== VERSION || !isPortion(data)) throw damaged();
  const portion = data as Portion;

  const hint = 'Use a checkout of the commit that was tested, with the same generated files.';
  for (const covered of portion.sources) {
    const source = sources.named(covered.name);
    if (source?.name !== covered.name) {
      throw new UsageError(`The covered source ${JSON.stringify(covered.name)} is not a file of this project.`, {
        hint,
      });
    }
    if (source.hash !== covered.hash) {
      throw new UsageError(`${source.name} is different from the source that was covered.`, { hint });
    }
    if (!fits(covered, source)) throw damaged();
  }
  const names = new Set<string | null>([null, ...portion.sources.map(({ name }) => name)]);
  if (!portion.scripts.every((script) => script.sources.every((name) => names.has(name)))) throw damaged();
  const lengths = portion.scripts.flatMap(({ mapping }) => mapping?.lineLengths ?? []);
  if (lengths.reduce((sum, length) => sum + length, 0) > MOST_CHARACTERS) {
    throw new UsageError('The stored coverage is for more than 512 MiB of source-mapped code.', {
      hint: 'Use --coverage-driver=ast.',
    });
  }
  return portion;
}
