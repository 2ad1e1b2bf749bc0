import type { Listener } from '../core/events.js';
import { type FileResult, isFailure, type TestOutcome, type TestResult } from '../core/results.js';
import { formatDuration, plural } from '../core/text.js';
import { ownOutput } from './failure/output.js';
import { quoted } from './failure/report.js';
import type { Palette } from './terminal/palette.js';
import type { Printer } from './terminal/printer.js';
import { oneLine } from './terminal/safe-text.js';
import { details, indent, kindOf, LOOKS, type Look, type View, withAside } from './view.js';

/** A suite, a test, or a test that has tests of its own. */
interface Branch {
  readonly name: string;
  readonly children: Branch[];
  /** The children that no test has claimed as its own yet. A test ends after those within it. */
  readonly open: Map<string, Branch>;
  test?: TestResult;
}

const NOTICEABLE_MS = 100;
const TEST_LOOKS: Readonly<Record<TestOutcome, Look>> = { ...LOOKS, todo: LOOKS.skipped };

function treeOf(tests: readonly TestResult[]): Branch[] {
  const root: Branch = { name: '', children: [], open: new Map() };
  for (const test of tests) {
    let branch = root;
    for (const [depth, name] of test.name.entries()) {
      const child = branch.open.get(name) ?? { name, children: [], open: new Map() };
      if (!branch.open.has(name)) branch.children.push(child);
      if (depth < test.name.length - 1) branch.open.set(name, child);
      else branch.open.delete(name);
      branch = child;
    }
    branch.test = test;
  }
  return root.children;
}

function branchLines({ name, children, test }: Branch, palette: Palette): string[] {
  const under = indent(children.flatMap((child) => branchLines(child, palette)));
  if (!test) return [oneLine(name), ...under];
  const { symbol, color } = test.flaky ? LOOKS.flaky : TEST_LOOKS[test.outcome];
  const facts = details(
    test.flaky && 'flaky',
    (test.outcome === 'skipped' || test.outcome === 'todo') &&
      test.outcome + (test.reason ? `: ${oneLine(test.reason)}` : ''),
    test.durationMs >= NOTICEABLE_MS && formatDuration(test.durationMs),
  );
  const title = test.outcome === 'failed' ? palette.red(oneLine(name)) : oneLine(name);
  return [withAside(`${palette[color](symbol)} ${title}`, facts, palette), ...under];
}

function fileLines(file: FileResult, view: View): string[] {
  const { palette } = view;
  const { symbol, color } = LOOKS[kindOf(file)];
  const facts = details(
    file.attempts > 0 && plural(file.tests.length, 'test'),
    file.cached ? 'cached' : file.attempts > 0 && formatDuration(file.durationMs),
    file.flaky && 'flaky',
    file.rerunAlone && 'rerun alone',
    !isFailure(file.outcome) && file.reason && oneLine(file.reason),
  );
  return [
    withAside(`${palette[color](symbol)} ${palette.bold(view.fileName(file))}`, facts, palette),
    ...indent(treeOf(file.tests).flatMap((branch) => branchLines(branch, palette))),
    ...indent(isFailure(file.outcome) ? [] : quoted('Output', ownOutput(file), view)),
  ];
}

/** Every test by name and all output, a whole file at a time, so that pipelines never mix. */
export function spec(printer: Printer, view: View): Listener {
  return (event) => {
    if (event.type === 'file-finished' && event.result.outcome !== 'not-run')
      printer.block(fileLines(event.result, view));
  };
}
