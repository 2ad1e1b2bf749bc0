import type { Range } from 'istanbul-lib-coverage';
import type { Context, ReportNode } from 'istanbul-lib-report';

/** Istanbul copies a line for each mark that it puts in it, which takes a minified bundle many seconds. */
const LONGEST_MARKED_LINE = 5000;

/** The node for a file's HTML page, with no marks inside very long lines. Its figures and its lines' counts stay. */
export function withoutLongLineMarks(node: ReportNode, context: Context): ReportNode {
  const coverage = node.getFileCoverage();
  const lines = context.getSource(coverage.path).split(/\r\n?|\n/);
  if (lines.every((line) => line.length <= LONGEST_MARKED_LINE)) return node;

  const isShort = (range?: Range): boolean =>
    (lines[Number(range?.start.line) - 1]?.length ?? 0) <= LONGEST_MARKED_LINE;
  const onShortLines = (counts: object, rangeOf: (id: string) => Range | undefined): object =>
    Object.fromEntries(Object.entries(counts).filter(([id]) => isShort(rangeOf(id))));
  const marked = {
    ...coverage.data,
    s: onShortLines(coverage.s, (id) => coverage.statementMap[id]),
    f: onShortLines(coverage.f, (id) => coverage.fnMap[id]?.decl),
    b: onShortLines(coverage.b, (id) => coverage.branchMap[id]?.loc),
    getLineCoverage: () => coverage.getLineCoverage(),
  };
  return Object.assign(Object.create(node), {
    getFileCoverage: () => marked,
    getCoverageSummary: (filesOnly: boolean) => node.getCoverageSummary(filesOnly),
  });
}
