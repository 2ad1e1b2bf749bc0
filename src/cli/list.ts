import { STDOUT } from '../config/values.js';
import type { Listener } from '../core/events.js';
import { compareText } from '../core/summary.js';
import type { TestFile } from '../core/test-file.js';
import type { Execute } from '../run/command.js';
import { planOnly } from '../run/planning.js';
import { writeReport } from '../run/reports.js';
import type { RunPlan } from '../run/run-plan.js';
import type { TestListing } from './list-tests.js';

/** Only paths go to stdout, so that it can be piped. */
const warnOnStderr: Listener = (event) => {
  if (event.type === 'notice' && event.level === 'warning') process.stderr.write(`paralane: ${event.message}\n`);
};

function planReport(plan: RunPlan, tests?: TestListing['tests']): object {
  const describe = ({ id, path, suite }: TestFile): object => ({
    path,
    suite,
    reason: plan.reasons?.get(id),
    ...plan.unmet.get(id),
    tests: tests?.get(id),
  });
  return { version: 1, files: plan.files.toSorted((a, b) => compareText(a.id, b.id)).map(describe) };
}

export const execute: Execute = async (config, { registry, line }) => {
  const lister = config.tests ? await import('./list-tests.js') : undefined;
  const listing = await lister?.listTests(config, registry, warnOnStderr);
  if (lister && (!listing || listing.summary.interrupted)) return listing?.summary.exitCode ?? 130;
  const plan = listing?.plan ?? (await planOnly(config, registry, warnOnStderr));
  const runnable = plan.files.filter(({ id }) => !plan.unmet.has(id));
  const reasons = process.stdout.isTTY || config.debug ? plan.reasons : undefined;
  const fileLines = runnable.map(({ id, path }) => (reasons ? `${path}  # ${reasons.get(id)}\n` : `${path}\n`));
  const lines = listing ? lister?.testLines(runnable, listing) : [...new Set(fileLines)];
  // The config's `json` is the report of a run, which a plan must not replace.
  const json = line.flags.some((flag) => flag.startsWith('--json=')) ? config.json : undefined;
  (json === STDOUT ? process.stderr : process.stdout).write(lines?.join('') ?? '');
  if (json) writeReport(json, `${JSON.stringify(planReport(plan, listing?.tests), null, 2)}\n`);
  const problems = (listing && lister?.listingProblems(listing.summary)) ?? [];
  for (const problem of problems) process.stderr.write(`paralane: ${problem}\n`);
  return Number(problems.length > 0);
};
