import type { Comment, Node } from '@babel/types';

const TOOLS = String.raw`^[\s*]*(?:istanbul|[cv]8|node:coverage)\s+`;
const NODE_HINT = new RegExp(String.raw`${TOOLS}ignore\s+(if|else|next)\b(?!\s+\d)`);
const FILE_HINT = new RegExp(String.raw`${TOOLS}ignore\s+file\b`);
const START = new RegExp(String.raw`${TOOLS}(?:ignore\s+start|disable)\b`);
const STOP = new RegExp(String.raw`${TOOLS}(?:ignore\s+stop|enable)\b`);
const NEXT_LINES = new RegExp(String.raw`${TOOLS}ignore\s+next\s+(\d+)`);

/** What a comment in front of a node says to ignore. */
export function hintFor(node: Node): 'if' | 'else' | 'next' | undefined {
  const hints = node.leadingComments?.map((comment) => NODE_HINT.exec(comment.value)?.[1]);
  return hints?.findLast(Boolean) as 'if' | 'else' | 'next' | undefined;
}

export function ignoresFile(comments: readonly Comment[]): boolean {
  return comments.some((comment) => FILE_HINT.test(comment.value));
}

/** Whether a line lies in a range that comments ignore by lines, and not by syntax. */
export function ignoredLines(comments: readonly Comment[]): (line: number) => boolean {
  const ranges: { from: number; to: number }[] = [];
  let open: { from: number; to: number } | undefined;
  for (const { value, loc } of comments) {
    const line = loc?.end.line ?? 0;
    const count = NEXT_LINES.exec(value)?.[1];
    if (count) {
      ranges.push({ from: line, to: line + Number(count) });
    } else if (!open && START.test(value)) {
      open = { from: line, to: Infinity };
      ranges.push(open);
    } else if (open && STOP.test(value)) {
      open.to = line;
      open = undefined;
    }
  }
  return (line) => ranges.some(({ from, to }) => from <= line && line <= to);
}
