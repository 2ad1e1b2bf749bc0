import os from 'node:os';
import { checkOutputs } from '../../plan/outputs.js';
import { interruptionSignal } from '../../process/signals.js';
import type { Execute } from '../../run/command.js';
import { inContainer, startFailure, stopContainer } from './container.js';

/** Stands in for a command when the config has a container, or `--container-stop` is given. */
export const execute: Execute = async (config, { argv, line, registry }) => {
  if (config.containerStop || !config.container) {
    const wasThere = await stopContainer(config);
    process.stdout.write(wasThere ? "Removed the project's container.\n" : 'The project has no container.\n');
    return 0;
  }
  checkOutputs(config, registry.rows);
  const signal = interruptionSignal();
  const task = { kind: 'command', argv } as const;
  const end = await inContainer(config, config.container, task, {
    signal,
    rows: registry.rows,
    keepsContainer: line.command !== 'worker',
    print: (text) => process.stdout.write(`${text}\n`),
    listener: (event) => event.type === 'notice' && process.stderr.write(`${event.message}\n`),
  });
  if (!end || signal.aborted) return 128 + os.constants.signals[signal.reason as NodeJS.Signals];
  if (end.kind === 'lost') throw startFailure(end);
  process.stderr.write(end.stderr);
  return end.exitCode;
};
