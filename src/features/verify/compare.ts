import { type FileResult, fullName, isFailure, type TestResult } from '../../core/results.js';

type Compared = Pick<FileResult, 'outcome' | 'tests'>;

/** How one file's strict run and its fast run differ. */
export interface Difference {
  /** A line for each test, or for the file, whose outcomes are not the same. */
  readonly details: readonly string[];
  readonly remedy: string;
}

const PRAGMA = 'Put "// @paralane-isolate" at its top';

const outcomesOf = (tests: readonly TestResult[]): string => String(tests.map(({ outcome }) => outcome).sort());

/** Pairs the tests that have the same key, in order, and returns those of each side that are left. */
function pairUp(strict: readonly TestResult[], fast: readonly TestResult[], keyOf: (test: TestResult) => string) {
  const waiting = new Map<string, TestResult[]>();
  for (const test of fast) waiting.get(keyOf(test))?.push(test) ?? waiting.set(keyOf(test), [test]);
  const pairs = strict.map((test) => [test, waiting.get(keyOf(test))?.shift()] as const);
  return {
    pairs: pairs.filter(([, other]) => other),
    strict: pairs.flatMap(([test, other]) => (other ? [] : test)),
    fast: [...waiting.values()].flat(),
  };
}

/** Tests are matched by name, since concurrent ones end in any order. */
function testDifferences(strict: readonly TestResult[], fast: readonly TestResult[]): string[] {
  const unequal = pairUp(strict, fast, ({ name, outcome }) => JSON.stringify([name, outcome]));
  const left = pairUp(unequal.strict, unequal.fast, ({ name }) => JSON.stringify(name));
  // Tests that are left over in equal numbers and with equal outcomes have random names.
  const unpaired =
    outcomesOf(left.strict) === outcomesOf(left.fast)
      ? []
      : [...left.strict.map((test) => [test, undefined]), ...left.fast.map((test) => [undefined, test])];
  return [...left.pairs, ...unpaired].map(([one, other]) => {
    const name = fullName((one ?? other)?.name ?? []);
    return `${name}: ${one?.outcome ?? 'absent'} strictly, ${other?.outcome ?? 'absent'} with --fast`;
  });
}

function remedyFor(strict: Compared, fast: Compared & Pick<FileResult, 'parts'>): string {
  if (isFailure(fast.outcome) && !isFailure(strict.outcome)) {
    return `${PRAGMA}. If it still fails, it collides with another file or is flaky: try "// @paralane-lock NAME" and --repeat.`;
  }
  const cause = fast.parts
    ? 'Its tests affect each other, which is hidden when they run in parts.'
    : 'It depends on what other files leave in a shared process.';
  return `${cause} ${PRAGMA}, and it runs whole, in a process of its own.`;
}

export function compareFile(strict: Compared, fast: Compared & Pick<FileResult, 'parts'>): Difference | undefined {
  const details = testDifferences(strict.tests, fast.tests);
  if (details.length === 0 && strict.outcome !== fast.outcome) {
    details.push(`The file: ${strict.outcome} strictly, ${fast.outcome} with --fast`);
  }
  return details.length > 0 ? { details, remedy: remedyFor(strict, fast) } : undefined;
}
