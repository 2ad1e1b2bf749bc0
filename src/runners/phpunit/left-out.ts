import { CannotSplit } from '../refuse.js';
import type { AdapterContext, Suite } from '../runner.js';
import type { Options } from './options.js';
import type { Project } from './project.js';

/** Extensions that need no view of the whole run, or for which paralane keeps that view itself. */
const UNDERSTOOD_EXTENSIONS = /^(Symfony\\Bridge\\PhpUnit|EliasHaeussler\\PHPUnitAttributes|Paraunit)\\/;

/** What the project asks of PHPUnit and paralane does not do, where that could write a file or change the exit code. */
export function findLeftOut(options: Options, { outputs = [], extensions = [] }: Partial<Project>): string[] {
  const isOff = (output: string): boolean =>
    (output.startsWith('<logging>') && options.has('--no-logging')) ||
    (output.startsWith('<coverage>') && options.has('--no-coverage'));
  const active = options.has('--no-extensions')
    ? []
    : extensions.filter(({ name }) => !UNDERSTOOD_EXTENSIONS.test(name));
  return [
    ...options.leftOut.map((name) => `PHPUnit's ${name}`),
    ...outputs.filter((output) => !isOff(output)).map((output) => `phpunit.xml's ${output}`),
    ...active.map(({ name }) => `the whole run's results for ${name}`),
  ];
}

/** Names in the recap what is left out. Under `--whole-script`, the script's command runs whole instead. */
export function reportLeftOut(suite: Suite, options: Options, project: Project, context: AdapterContext): void {
  const modes = [{ ...process.env, ...suite.env }.SYMFONY_DEPRECATIONS_HELPER, project.bridgeMode];
  if (/generateBaseline=(?!0|false)/.test(modes.join())) {
    throw new CannotSplit("A run with generateBaseline of Symfony's bridge can't be split.", {
      hint: 'Write the baseline with PHPUnit itself.',
    });
  }
  for (const what of findLeftOut(options, project)) {
    if (context.config.wholeScript && suite.script) throw new CannotSplit(`A split run would leave out ${what}.`);
    context.leaveOut(what);
  }
}
