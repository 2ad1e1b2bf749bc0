import { mapSteps, type Step, type StepTree, serial, stepsOf } from './steps.js';

/** Hands a command such as `c8 check-coverage` to the runners that its tool has measured. With none, it is a task. */
export function withReports(tree: StepTree, wholeScript: boolean): StepTree {
  const steps = stepsOf(tree);
  const measures = (step: Step, { coverageTools: [tool] = [] }: Step): boolean =>
    step.kind === 'runner' &&
    Boolean(step.coverageTools?.some(({ program, cwd }) => program === tool?.program && cwd === tool.cwd));
  // Only the tool itself can report from its own data, to a pipe or with its other commands.
  const needsData = (step: Step): boolean =>
    steps.some(({ kind, folder, text }) => {
      const isLater = kind === 'task' && folder === step.folder;
      return isLater && step.coverageTools?.some(({ program }) => text.split(/\s+/).includes(program));
    });
  const runsWhole = (step: Step): boolean =>
    step.kind === 'runner' &&
    wholeScript &&
    (step.lostIfSplit !== undefined ||
      needsData(step) ||
      Boolean(step.coverageTools?.some(({ program }) => !/^(?:c8|nyc)$/.test(program))));
  return mapSteps(tree, (step) => {
    if (runsWhole(step)) return { ...step, kind: 'tests' };
    if (step.kind === 'report') {
      const measured = steps.filter((other) => measures(other, step));
      return measured.length > 0 && !measured.some(runsWhole) ? serial([]) : { ...step, kind: 'task' };
    }
    const reports = steps.filter((other) => other.kind === 'report' && measures(step, other));
    return { ...step, reports, coverageTools: [step, ...reports].flatMap(({ coverageTools = [] }) => coverageTools) };
  });
}
