import type { Listener } from '../core/events.js';
import { type FileResult, isFailure, type TestOutcome, type TestResult } from '../core/results.js';
import { formatDuration, plural } from '../core/text.js';
import { trimmedOutput } from './failure/output.js';
import { quotedBlock } from './failure/report.js';
import type { Palette } from './terminal/palette.js';
import type { Printer } from './terminal/printer.js';
import { oneLine } from './terminal/safe-text.js';
import { displayKind, indent, joinDetails, OUTCOME_STYLES, type OutcomeStyle, type View, withAside } from './view.js';

/** A suite or a test in a file's tree of names. */
interface TreeNode {
  readonly name: string;
  readonly children: TreeNode[];
  /** The children that can still get children: a test's result comes after those of its subtests, and closes it. */
  readonly open: Map<string, TreeNode>;
  test?: TestResult;
}

const NOTICEABLE_MS = 100;
const TEST_STYLES: Readonly<Record<TestOutcome, OutcomeStyle>> = { ...OUTCOME_STYLES, todo: OUTCOME_STYLES.skipped };

function treeOf(tests: readonly TestResult[]): TreeNode[] {
  const root: TreeNode = { name: '', children: [], open: new Map() };
  for (const test of tests) {
    let node = root;
    for (const [depth, name] of test.name.entries()) {
      const child = node.open.get(name) ?? { name, children: [], open: new Map() };
      if (!node.open.has(name)) node.children.push(child);
      if (depth < test.name.length - 1) node.open.set(name, child);
      else node.open.delete(name);
      node = child;
    }
    node.test = test;
  }
  return root.children;
}

function nodeLines({ name, children, test }: TreeNode, palette: Palette): string[] {
  const childLines = indent(children.flatMap((child) => nodeLines(child, palette)));
  if (!test) return [oneLine(name), ...childLines];
  const { symbol, color } = test.flaky ? OUTCOME_STYLES.flaky : TEST_STYLES[test.outcome];
  const facts = joinDetails(
    test.flaky && 'flaky',
    (test.outcome === 'skipped' || test.outcome === 'todo') &&
      test.outcome + (test.reason ? `: ${oneLine(test.reason)}` : ''),
    test.durationMs >= NOTICEABLE_MS && formatDuration(test.durationMs),
  );
  const title = test.outcome === 'failed' ? palette.red(oneLine(name)) : oneLine(name);
  return [withAside(`${palette[color](symbol)} ${title}`, facts, palette), ...childLines];
}

function fileLines(file: FileResult, view: View): string[] {
  const { palette } = view;
  const { symbol, color } = OUTCOME_STYLES[displayKind(file)];
  const facts = joinDetails(
    file.attempts > 0 && plural(file.tests.length, 'test'),
    file.cached ? 'cached' : file.attempts > 0 && formatDuration(file.durationMs),
    file.flaky && 'flaky',
    file.rerunAlone && 'rerun alone',
    !isFailure(file.outcome) && file.reason && oneLine(file.reason),
  );
  return [
    withAside(`${palette[color](symbol)} ${palette.bold(view.fileName(file))}`, facts, palette),
    ...indent(treeOf(file.tests).flatMap((node) => nodeLines(node, palette))),
    ...indent(isFailure(file.outcome) ? [] : quotedBlock('Output', trimmedOutput(file), view)),
  ];
}

/** Prints every test by name and all output, a whole file at a time, so that pipelines never interleave. */
export function spec(printer: Printer, view: View): Listener {
  return (event) => {
    if (event.type === 'file-finished' && event.result.outcome !== 'not-run')
      printer.block(fileLines(event.result, view));
  };
}
