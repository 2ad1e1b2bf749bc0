import type { Config } from '../../config/config.js';
import { withoutRunOnlyOptions } from '../../config/option.js';
import type { Listener } from '../../core/events.js';
import type { RunSummary } from '../../core/summary.js';
import { interruptionSignal } from '../../process/signals.js';
import type { Execute } from '../../run/command.js';
import type { RunHooks } from '../../run/hooks.js';
import { runTests } from '../../run/run.js';
import { screenFor } from '../../run/screen.js';
import { verifyReport } from './report.js';

const say = (...lines: readonly string[]): unknown => process.stdout.write(`${lines.join('\n')}\n`);

/** The hooks of the strict run, which notes the order of its files, and of the fast run, which keeps it. */
function orderedHooks(): Record<'strict' | 'fast', RunHooks> {
  const order = new Map<string, number>();
  const positionOf = ({ id }: { id: string }): number => order.get(id) ?? order.size;
  return {
    strict: {
      async narrow(plan) {
        for (const { id } of plan.files) order.set(id, order.size);
        return { ...plan, files: plan.files.map((file) => ({ ...file, split: false })) };
      },
    },
    fast: {
      // What earlier runs have learned would keep the very files that are in doubt off the fast path.
      history: (history) => new Map([...history].map(([id, past]) => [id, { ...past, isolate: false, failed: false }])),
      narrow: async (plan) => ({ ...plan, files: plan.files.toSorted((a, b) => positionOf(a) - positionOf(b)) }),
    },
  };
}

export const execute: Execute = async (given, { registry, rerunCommand }) => {
  const signal = interruptionSignal();
  const hooks = orderedHooks();
  const common: Config = { ...withoutRunOnlyOptions(given, registry.rows), bail: undefined, failOnFlaky: false };

  function runWith(title: string, own: RunHooks, options: Partial<Config>): Promise<RunSummary> {
    const config = { ...common, ...options };
    const show = screenFor(config, rerunCommand);
    const listener: Listener = (event) =>
      show(event.type === 'run-finished' ? { ...event, summary: { ...event.summary, hints: [] } } : event);
    say(title, '');
    return runTests(
      config,
      { ...registry, join: async (run) => [...(await registry.join(run)), own] },
      { listener, signal },
    );
  }

  const strict = await runWith('Run 1 of 2, strictly: a process for each file, and none split.', hooks.strict, {
    ...{ chunkSize: 1, keepDependencies: false, split: false },
    suites: common.suites.map((suite) => ({ ...suite, chunkSize: undefined })),
  });
  if (strict.interrupted) return strict.exitCode;
  const fastOptions = { chunkSize: 'auto', keepDependencies: true, split: common.split || true } as const;
  const fast = await runWith('\nRun 2 of 2, with --fast.', hooks.fast, fastOptions);
  if (fast.interrupted) return fast.exitCode;
  const { lines, isSafe } = verifyReport(strict, fast);
  say('', ...lines);
  return Number(!isSafe);
};
