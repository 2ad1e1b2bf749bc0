import type { TestError } from '../../core/results.js';
import { oneLine, splitLines, withoutEscapes } from '../terminal/safe-text.js';

const MAX_LENGTH = 200;
/** A line of a runner's own comparison, but not the legend above it. */
const DIFFERENCE =
  /^(?:[+-](?!-- Expected|\+\+ Actual| actual - | Expected {2}| Received {2})|(?:Expected|Received)[\w ]*: )/;

/** Sums up an error in one line. Where its first line only introduces the compared values, these are appended. */
export function headline(error: TestError | undefined): string {
  const [first = '', ...rest] = splitLines(withoutEscapes(error?.message ?? ''))
    .map((line) => line.trim())
    .filter(Boolean);
  const announces = first.endsWith(':') || /^expect\(|^Failed asserting that two/.test(first);
  const values = rest.length === 1 ? rest : rest.filter((line) => DIFFERENCE.test(line)).slice(0, 2);
  const text = oneLine([first, ...(announces ? values.map((line) => line.replace(/\s+/g, ' ')) : [])].join(' '));
  return text.length > MAX_LENGTH ? `${text.slice(0, MAX_LENGTH - 1)}…` : text;
}
