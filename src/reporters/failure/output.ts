import { type FileResult, isFailure, type TestError } from '../../core/results.js';

/** What Node prints of an uncaught error: its location, that line, a caret, the error, and Node's version. */
const CRASH_DUMP = /(?<=^|\n)\S.*:\d+\n.*\n[ \t]*\^+\n\n?((?:(?!\n[ \t]*\^+\n)[\s\S])*)\nNode\.js v\S+\s*$/;
const TAP_HEADER = /^\s*TAP version \d+\r?\n/;
const TAP_ROUTINE = /^ *(?:ok \d+\b|# (?:(?:tests|pass|fail|skip|todo) +\d+|ok|time=\S+)\s*$)/;
/** The stack in the YAML block of a failed TAP point. */
const TAP_STACK = /^( +)stack: [|>]-?\r?\n(?:\1 .*\r?\n)+/gm;
const TAP_PLAN = /^ *\d+\.\.\d+\s*$/;

function withoutCrashDump(output: string, errors: readonly (TestError | undefined)[]): string {
  const dump = /\nNode\.js v\S+\s*$/.test(output) ? CRASH_DUMP.exec(output) : null;
  const dumped = dump?.[1];
  // The location of a syntax error may be in the dump alone.
  if (!dump || !dumped || dumped.includes('SyntaxError')) return output;
  const frame = /\n +(at .*?)(?: \{)?$/m.exec(dumped)?.[1];
  const isShown = errors.some((error) => frame && error?.stack?.includes(frame) && dumped.includes(error.message));
  return isShown ? output.slice(0, dump.index) : output;
}

/** Drops routine TAP lines. A test's name stays if other output follows it, and the plan if it may be the fault. */
function withoutPassingTap(output: string, keepsPlan: boolean): string {
  if (!TAP_HEADER.test(output)) return output;
  const lines = output.replace(TAP_HEADER, '').replace(TAP_STACK, '').split('\n');
  const kept: string[] = [];
  let heading: string | undefined;
  for (const [at, line] of lines.entries()) {
    if (TAP_ROUTINE.test(line) || (TAP_PLAN.test(line) && !keepsPlan)) continue;
    if (line.startsWith('# ') && TAP_ROUTINE.test(lines[at + 1] ?? '')) {
      heading = line;
      continue;
    }
    if (heading && line.trim() && !line.startsWith('# ') && !TAP_PLAN.test(line)) kept.push(heading);
    if (line.trim()) heading = undefined;
    kept.push(line);
  }
  return kept.join('\n');
}

/** A file's output, without what the report already shows. */
export function trimmedOutput({ output, outcome, errors, tests }: FileResult): string {
  const shown = [...errors, ...tests.map(({ error }) => error)];
  const own = tests.flatMap((test) => (test.outcome === 'failed' && test.output) || []);
  const rest = own.reduce((text, part) => `${text}\n`.replace(`${part}\n`, '').slice(0, -1), output);
  return withoutPassingTap(withoutCrashDump(rest, shown), isFailure(outcome));
}
