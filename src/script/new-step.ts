// Makes the steps of a script, for commands that are understood and for those that can only run as they are written.
import { commandLine } from '../core/text.js';
import type { Caller } from './caller.js';
import { isUtility } from './programs.js';
import { mapSteps, runsTests, type Step, type StepTree, stepsOf } from './steps.js';
import { quote, resolveDeferred } from './variables.js';

/** A line for the system's shell, in which coverage tools or another `shell` run such a line. */
function wrappedLine(wrappers: readonly string[], line: string, shell: string | undefined): string {
  if (process.platform !== 'win32') return [...wrappers, shell ?? 'sh', '-c', line].map(quote).join(' ');
  const starter = shell ? [shell, '-c'] : ['cmd', '/d', '/s', '/c'];
  return commandLine([...wrappers.map((arg) => resolveDeferred(arg, process.env)), ...starter, line]);
}

export function newStep(kind: Step['kind'] | 'guess', text: string, caller: Caller): Step {
  const { package: home, folder, env, loaders, stack, coverageTools, shell } = caller;
  const step = { text, package: home, folder, env, loaders, script: stack.at(-1)?.script ?? '' };
  const wrappers = coverageTools.flatMap(({ program, args }) => [program, ...args]);
  const line = wrappers.length > 0 || shell ? wrappedLine(wrappers, text, shell) : undefined;
  return kind === 'guess' ? { ...step, line, kind: 'tests', isGuess: true } : { ...step, line, kind };
}

/** One step that runs `text` as it is written, and is what the most important of `parts` is. */
export function asOneStep(text: string, parts: readonly Step[], caller: Caller): Step {
  const tests = parts.filter(runsTests);
  if (tests.length > 0) return newStep(tests.every(({ isGuess }) => isGuess) ? 'guess' : 'tests', text, caller);
  return newStep(parts.length > 0 && parts.every(({ kind }) => kind === 'check') ? 'check' : 'task', text, caller);
}

const asGuess = (step: Step): Step => ({ ...step, kind: 'tests', isGuess: true });

/** A script that is named like a test, and in which no command is known to be one, still runs tests somewhere. */
export function withTests(tree: StepTree, text: string, caller: Caller): StepTree {
  const steps = stepsOf(tree);
  if (steps.some((step) => runsTests(step) && !step.isGuess)) return tree;
  const isUnknown = (step: Step): boolean =>
    step.isGuess || (step.kind === 'task' && (caller.stack.length === 1 || !isUtility(step.text.split(' ')[0] ?? '')));
  const last = steps.findLast(isUnknown);
  if (!last) return tree;
  if (steps.every(({ kind }) => kind !== 'check') && steps.filter(runsTests).length < 2) {
    return steps.length === 1 ? asGuess(last) : newStep('guess', text, caller);
  }
  return steps.some(runsTests) ? tree : mapSteps(tree, (step) => (step === last ? asGuess(step) : step));
}
