// Which forms of a line of shell can be followed command by command, and what they mean for each command.
import type { ShellCommand } from './shell-parser.js';
import type { Step } from './steps.js';

/** A command, together with what `|` and `||` join to it. */
export type Chain = readonly [ShellCommand, ...ShellCommand[]];

/** Commands after which the rest of a line has a meaning that only a shell knows. */
const SHELL_SYNTAX =
  /^(?:if|for|while|until|case|function|[{}!.]|trap|source|eval|unset|popd|read|umask|alias|shopt|declare|readonly)$/;
/** Programs that only reformat a runner's output for the screen. */
const FORMATTER = /^(?:tap-(?!junit|xunit|json|html).*|faucet|tnyan|tspec|cat|pino-pretty)$/;
/** A command that does nothing. cmd.exe has no `true`. */
const SUCCEED = process.platform === 'win32' ? 'exit 0' : 'true';

export function chainsOf(commands: readonly ShellCommand[]): Chain[] {
  const chains: [ShellCommand, ...ShellCommand[]][] = [];
  for (const command of commands) {
    const isJoined = command.after === '|' || command.after === '||';
    if (!(isJoined && chains.at(-1)?.push(command))) chains.push([command]);
  }
  return chains;
}

/** `|| exit 1`, which ends the script on a failure that would otherwise be overlooked. */
const exitsOnFailure = ({ after, argv: [program, code] }: ShellCommand): boolean =>
  after === '||' && program === 'exit' && code !== '0';

/** Whether the script has the same outcome without this later command of a chain. */
export const isHarmless = (command: ShellCommand): boolean =>
  command.after === '|' ? FORMATTER.test(command.argv[0] ?? '') : exitsOnFailure(command);

function changesShell({ argv, unresolved }: ShellCommand): boolean {
  const [first = '', ...rest] = argv;
  if (/^(?:cd|pushd)$/.test(first)) return rest.length !== 1 || rest[0] === '-' || unresolved !== undefined;
  if (first === 'set') return rest.some((arg) => !/^-[eux]+$|^\w+=/.test(arg));
  const assigns = first === 'export' || argv.every((arg) => /^\w+=/.test(arg));
  return assigns ? unresolved !== undefined : SHELL_SYNTAX.test(first);
}

const setsState = ({ argv: [first = ''] }: ShellCommand): boolean => /^(?:cd|pushd|export|set)$|^\w+=/.test(first);

/** In `a && b || c`, a failure of `a` runs `c` too. */
const hasElse = ([head, ...tail]: Chain): boolean =>
  head.after === '&&' && tail.some(({ after, argv }) => after === '||' && !/^(?:true|:|exit)$/.test(argv[0] ?? ''));

/** Whether it depends on this chain which other commands run, or with what folder and variables. */
function branches([head, ...tail]: Chain, later: readonly Chain[]): boolean {
  const fallbacks = tail.filter(({ after }) => after === '||');
  const exitsEarly =
    later.length > 0 && [head, ...tail].some((each) => each.argv[0] === 'exit' && !exitsOnFailure(each));
  const guardsSome =
    /^(?:\[|test)$/.test(head.argv[0] ?? '') &&
    later[0]?.[0].after === '&&' &&
    later.some(([{ after }]) => after !== '&&');
  return exitsEarly || guardsSome || (!setsState(head) && fallbacks.some(setsState));
}

/** Whether a line must run as it is written. `isRunner` says which of its commands paralane can split. */
export function needsShell(text: string, chains: readonly Chain[], isRunner: (head: ShellCommand) => boolean): boolean {
  const hasOpenQuote = ({ unresolved = '' }: ShellCommand): boolean => /^['"`()]$/.test(unresolved);
  return (
    /\$[?!@*#$]/.test(text.replace(/'[^']*'/g, '')) ||
    chains.flat().some((command) => changesShell(command) || hasOpenQuote(command)) ||
    // After a runner, a fallback doesn't matter: a failed test fails the run.
    chains.some((chain, at) => hasElse(chain) && !chains.slice(0, at + 1).some(([head]) => isRunner(head))) ||
    chains.some((chain, at) => branches(chain, chains.slice(at + 1)) && !isRunner(chain[0]))
  );
}

/**
 * Has a task or a check run as the line runs its chain: in the background, with its failure overlooked, or also after
 * a failure. `next` is the operator after the chain.
 */
export function asInLine(
  step: Step,
  { chain, previous, next, stopsOnError }: { chain: Chain; previous?: Chain; next: string; stopsOnError?: boolean },
): Step {
  if (step.kind !== 'task' && (step.kind !== 'check' || next === '&')) return step;
  const goesOnAfter = (each: Chain): boolean => !stopsOnError && !each.some(exitsOnFailure);
  const ending = next === '&' ? ' &' : next !== '&&' && goesOnAfter(chain) ? ` || ${SUCCEED}` : '';
  const followsFailure = previous && goesOnAfter(previous) && /[;\n]/.test(chain[0].after ?? '');
  return {
    ...step,
    ...(ending && { line: (step.line ?? step.text) + ending }),
    ...(followsFailure && { followsFailure }),
  };
}

/**
 * Which of the variables that a command of its own assigns reach later commands. A shell passes on only those that
 * are exported, and only cmd.exe sets one with `set`. One that the line names again is kept, to be filled in there.
 */
export function passedOn(
  command: string,
  assigned: Readonly<Record<string, string>>,
  line: string,
  exported: Readonly<Record<string, unknown>>,
): Record<string, string> {
  const isPassedOn = (name: string): boolean =>
    command === 'set'
      ? process.platform === 'win32'
      : command === 'export' || name in exported || new RegExp(`(?:\\$\\{?|export .*)\\b${name}\\b`).test(line);
  return Object.fromEntries(Object.entries(assigned).filter(([name]) => isPassedOn(name)));
}
