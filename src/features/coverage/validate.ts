// Coverage from a blob, a queue or the cache is untrusted data. None of it is used until all of it has been checked.
import { UsageError } from '../../core/usage-error.js';
import * as is from '../../storage/shape.js';
import { triples } from './c8/range-sum.js';
import { sumOf } from './lists.js';
import {
  FORMAT_VERSION,
  type Gate,
  type PartialCoverage,
  type Rule,
  type SourceCoverage,
  type StoredCoverage,
} from './partial.js';
import { type Shape, type Span, sizeOf } from './shape.js';
import type { Source, Sources } from './sources.js';

/** c8 rebuilds the text of each source-mapped script from the lengths of its lines. */
const MAX_CHARACTERS = 512 * 1024 * 1024;

const count = is.integer();
const texts = is.array(is.string);
const integers = is.array(is.integer(Number.MIN_SAFE_INTEGER));

const span: is.Shape<Span> = is.tuple(count, count, count, is.nullable(count));
const shape = is.object<Shape>({
  statements: is.array(span),
  functions: is.array(is.object({ name: is.string, decl: span, loc: span, complexity: is.optional(count) })),
  branches: is.array(is.object({ type: is.string, loc: span, arms: is.array(is.nullable(span)) })),
});
const deltas = (value: unknown): value is readonly number[] =>
  integers(value) &&
  value.length > 0 &&
  value.length % 3 === 0 &&
  triples(value).every(([start, end]) => start >= 0 && start <= end);

const functions = is.array(is.tuple(is.string, is.boolean, deltas));

function pattern(value: unknown): value is string {
  try {
    return is.string(value) && new RegExp(value, 's') !== undefined;
  } catch {
    return false;
  }
}

const [flag, limit] = [is.optional(is.boolean), is.optional(is.number)];
const rule = is.object<Rule>({
  limits: is.object<Rule['limits']>({ statements: limit, branches: limit, functions: limit, lines: limit }),
  perFile: flag,
  takesRest: flag,
  files: is.optional(is.object({ label: is.string, pattern, isRequired: flag })),
});
const gate = is.object<Gate>({
  tool: is.optional(is.string),
  folder: is.string,
  rules: is.array(rule),
  failsIfEmpty: flag,
});

const isPartial = is.object<PartialCoverage>({
  scope: is.optional(is.string),
  gates: is.optional(is.array(gate)),
  followsTool: flag,
  driver: is.oneOf('ast', 'c8', 'v8'),
  filter: is.optional(is.string),
  tests: texts,
  warnings: texts,
  problems: texts,
  sources: is.array(
    is.object({
      name: is.string,
      hash: is.string,
      tallies: is.array(is.object({ shape: is.optional(shape), counts: is.array(count) })),
      tests: is.array(is.tuple(is.string, is.string)),
    }),
  ),
  scripts: is.array(
    is.object({
      sources: is.array(is.nullable(is.string)),
      mapping: is.optional(is.object({ lineLengths: is.array(count), mappings: is.string })),
      functions,
      hits: is.optional(functions),
    }),
  ),
});

const damaged = (): UsageError => new UsageError('The stored coverage is damaged.', { hint: 'Run its tests again.' });

function fits({ tallies }: SourceCoverage, source: Source): boolean {
  return tallies.every(({ shape: given, counts }) => {
    const known: Shape | undefined = given ?? source.outline?.shape;
    return known !== undefined && sizeOf(known) === counts.length;
  });
}

function validatePart(partial: unknown, sources: Sources): PartialCoverage {
  if (!isPartial(partial)) throw damaged();

  const hint = 'Use a checkout of the commit that was tested, with the same generated files.';
  for (const covered of partial.sources) {
    const source = sources.named(covered.name);
    const shown = JSON.stringify(covered.name);
    if (source?.name !== covered.name) {
      throw new UsageError(`The covered source ${shown} is not a file of this project.`, { hint });
    }
    if (source.hash !== covered.hash) {
      throw new UsageError(`${source.name} is different from the source that was covered.`, { hint });
    }
    if (!fits(covered, source)) throw damaged();
  }
  const names = new Set<string | null>([null, ...partial.sources.map(({ name }) => name)]);
  if (!partial.scripts.every((script) => script.sources.every((name) => names.has(name)))) throw damaged();
  const lengths = partial.scripts.flatMap(({ mapping }) => mapping?.lineLengths ?? []);
  if (sumOf(lengths, Number) > MAX_CHARACTERS) {
    throw new UsageError('The stored coverage is for more than 512 MiB of source-mapped code.', {
      hint: 'Use --coverage-driver=ast.',
    });
  }
  return partial;
}

/** The parts of stored coverage. Throws a UsageError unless all are whole and fit the sources here. */
export function validateStored(stored: unknown, sources: Sources): PartialCoverage[] {
  const { version, parts } = Object(stored) as Partial<StoredCoverage>;
  if (version === 1) return [validatePart(stored, sources)];
  if (typeof version === 'number' && version !== FORMAT_VERSION) {
    throw new UsageError(
      `The stored coverage has format ${version}, and this paralane reads format ${FORMAT_VERSION}.`,
      {
        hint: 'Use the same version of paralane everywhere.',
      },
    );
  }
  if (version !== FORMAT_VERSION || !Array.isArray(parts)) throw damaged();
  return parts.map((part) => validatePart(part, sources));
}
