import type { Feature } from '../feature.js';
import { AGENT_ARGUMENT } from './messages.js';
import { options } from './options.js';

export const container: Feature = {
  options,
  async join(run) {
    const settings = run.config.container;
    return settings && { delegate: async () => (await import('./run.js')).runInContainer(run, settings) };
  },
  // A command that owns the terminal stays outside, and only its runs go into the container.
  intercept: (config, { local, ownsTerminal }) =>
    !local && (config.containerStop || (config.container && !ownsTerminal)) ? import('./command.js') : undefined,
  internalCommands: { [AGENT_ARGUMENT]: async (cli) => (await import('./agent.js')).serveAsAgent(cli) },
};
