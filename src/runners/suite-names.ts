import type { Step } from '../script/steps.js';

export interface Unnamed {
  readonly step: Step;
  /** The runner, or the program of a job. */
  readonly program: string;
}

/**
 * A name for each suite. A package's only suite of tests has the package's name, and the root's has its runner's.
 * Where there are several, each is named after its script. `taken` are names that are in use.
 */
export function suiteNames(suites: readonly Unnamed[], root: string, taken: readonly string[]): string[] {
  const used = new Set(taken);
  return suites.map(({ step, program }) => {
    const { folder, name: owner } = step.package;
    const isCheck = step.kind === 'check';
    const isOnly =
      !isCheck &&
      suites.filter((other) => other.step.package.folder === folder && other.step.kind !== 'check').length === 1;
    const own = isOnly || isCheck || /^(?:test)?$/.test(step.script) ? program : step.script;
    // --testsuite splits its value at commas.
    const base = (folder === root ? own : isOnly ? owner : `${owner}:${own}`).replace(/[,\s]+/g, '-');
    let name = base;
    for (let count = 2; used.has(name); count++) name = `${base}-${count}`;
    used.add(name);
    return name;
  });
}
