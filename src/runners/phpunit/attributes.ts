// The #[RequiresClass] and #[RequiresPackage] of eliashaeussler/phpunit-attributes, as requirements of a file.
import fs from 'node:fs';
import type { Discovery } from '../../core/discovery.js';
import type { DeclaredRequirement, UnmetOutcome } from '../../core/requirement.js';
import type { Php } from './php.js';
import type { Project } from './project.js';

/** What host/Attributes.php finds. */
interface Attribute {
  readonly name: string;
  readonly line: number;
  readonly arguments: Readonly<Record<string, string | { readonly constant: string } | null | false>>;
}

const NAMESPACE = 'EliasHaeussler\\PHPUnitAttributes';

/** Each attribute's parameters in order, and the extension's settings for its outcome: today's, and version 1's. */
const ATTRIBUTES = [
  {
    name: `${NAMESPACE}\\Attribute\\RequiresClass`,
    kind: 'class',
    parameters: ['className', 'message', 'outcomeBehavior'],
    settings: ['handleMissingClasses', 'failOnMissingClasses'],
  },
  {
    name: `${NAMESPACE}\\Attribute\\RequiresPackage`,
    kind: 'package',
    parameters: ['package', 'versionRequirement', 'message', 'outcomeBehavior'],
    settings: ['handleUnsatisfiedPackageRequirements', 'failOnUnsatisfiedPackageRequirements'],
  },
] as const;

const OUTCOMES = new Map<unknown, UnmetOutcome>([
  [`${NAMESPACE}\\Enum\\OutcomeBehavior::Fail`, 'fail'],
  [`${NAMESPACE}\\Enum\\OutcomeBehavior::Skip`, 'skip'],
]);

function defaultOutcome(value: string | undefined, legacyValue: string | undefined): UnmetOutcome | undefined {
  if (value === 'fail' || value === 'skip') return value;
  return legacyValue?.toLowerCase() === 'true' ? 'fail' : undefined;
}

/** An attribute that can't be answered for certain without running code gives none, and is left to the extension. */
async function toRequirement(
  attribute: Attribute,
  settings: Readonly<Record<string, string>>,
): Promise<DeclaredRequirement[]> {
  const known = ATTRIBUTES.find(({ name }) => name.toLowerCase() === attribute.name.toLowerCase());
  if (!known) return [];
  const values = known.parameters.map((name, at) => attribute.arguments[name] ?? attribute.arguments[at] ?? undefined);
  const behavior = values.pop();
  const own = OUTCOMES.get(behavior && typeof behavior === 'object' && behavior.constant);
  if (!values.every((value) => value === undefined || typeof value === 'string')) return [];
  const [subject, range, message] = known.kind === 'class' ? values.toSpliced(1, 0, undefined) : values;
  if (!subject || /[?[]/.test(subject) || (behavior !== undefined && !own)) return [];
  try {
    if (range) (await import('./composer-range.js')).satisfies(undefined, range);
  } catch {
    return [];
  }
  const outcome = own ?? defaultOutcome(settings[known.settings[0]], settings[known.settings[1]]);
  return [{ kind: known.kind, subject, range, message, outcome, forbidden: false, line: attribute.line }];
}

/** The requirements of these test files, where phpunit.xml registers the extension. */
export async function attributeRequirements(
  php: Php,
  project: Project,
  paths: readonly string[],
): Promise<Discovery['declaredRequirements']> {
  const extension = project.extensions?.find(({ name }) => name === `${NAMESPACE}\\PHPUnitAttributesExtension`);
  const files = extension
    ? paths.filter((file) => /Requires(Class|Package)/i.test(fs.readFileSync(file, 'latin1')))
    : [];
  if (!extension || files.length === 0) return undefined;
  const found = await php.query<Attribute[][]>("The tests' attributes can't be read", { topic: 'attributes', files });
  const byFile: Record<string, DeclaredRequirement[]> = {};
  for (const [at, file] of files.entries()) {
    const all = await Promise.all((found[at] ?? []).map((one) => toRequirement(one, extension.parameters)));
    byFile[file] = all.flat();
  }
  return byFile;
}
