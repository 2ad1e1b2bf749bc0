import type { Listener } from '../core/events.js';
import { compareText } from '../core/summary.js';
import type { TestFile } from '../core/test-file.js';
import type { Execute } from '../run/command.js';
import { planOnly } from '../run/planning.js';
import type { RunPlan } from '../run/run-plan.js';
import { writeAtomically } from '../storage/atomic-write.js';

/** Only paths go to stdout, so that it can be piped. */
const warnOnStderr: Listener = (event) => {
  if (event.type === 'notice' && event.level === 'warning') process.stderr.write(`paralane: ${event.message}\n`);
};

function planReport(plan: RunPlan): object {
  const describe = ({ id, path, suite }: TestFile): object => ({
    path,
    suite,
    reason: plan.reasons?.get(id),
    ...plan.unmet.get(id),
  });
  return { version: 1, files: plan.files.toSorted((a, b) => compareText(a.id, b.id)).map(describe) };
}

export const execute: Execute = async (config, { registry }) => {
  const plan = await planOnly(config, registry, warnOnStderr);
  const runnable = plan.files.filter(({ id }) => !plan.unmet.has(id));
  const reasons = process.stdout.isTTY || config.debug ? plan.reasons : undefined;
  const lines = runnable.map(({ id, path }) => (reasons ? `${path}  # ${reasons.get(id)}\n` : `${path}\n`));
  process.stdout.write([...new Set(lines)].join(''));
  if (config.json) writeAtomically(config.json, `${JSON.stringify(planReport(plan), null, 2)}\n`);
  return 0;
};
