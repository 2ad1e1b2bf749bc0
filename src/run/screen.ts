import type { Config } from '../config/config.js';
import { countStdoutReports } from '../config/options.js';
import type { Listener } from '../core/events.js';
import { createScreen } from '../reporters/screen.js';
import type { Output } from '../reporters/terminal/printer.js';
import type { Invocation } from './command.js';

/** The reporter that shows a run: on stdout, unless a report has that to itself. */
export function screenFor(config: Config, rerunCommand: Invocation['rerunCommand'], output?: Output): Listener {
  const { reporter, debug, inOrder, root, cwd } = config;
  const stdout = output ?? (countStdoutReports(config) > 0 ? process.stderr : process.stdout);
  return createScreen({ reporter, debug, inOrder, root, cwd, stdout, env: process.env, rerunCommand });
}
