import { Argument, Command } from 'commander';
import type { Register } from '../run/command.js';
import { type Completed, completionScript, SHELLS } from './completion.js';
import { flagsOf } from './flags.js';

export const register: Register = (command, cli) => {
  command.addArgument(new Argument('<shell>').choices(SHELLS)).action(async (shell: (typeof SHELLS)[number]) => {
    const completed: Completed[] = [];
    for (const [name, definition] of Object.entries(cli.commands)) {
      const parent = new Command();
      if ('loadSubcommands' in definition) (await definition.loadSubcommands()).register(parent, cli);
      const words = [
        parent.commands.map((each) => each.name()),
        parent.registeredArguments[0]?.argChoices ?? [],
      ].flat();
      const flags = flagsOf(definition).filter(({ option }) => !option.hidden);
      completed.push({ name, command: definition, flags, words });
    }
    process.stdout.write(completionScript(shell, completed));
  });
};
