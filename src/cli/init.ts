import fs from 'node:fs';
import path from 'node:path';
import type { Config } from '../config/config.js';
import type { Options } from '../config/written.js';
import { projectPath } from '../core/paths.js';
import { withoutPasswords } from '../core/text.js';
import { messageOf, UsageError } from '../core/usage-error.js';
import type { Execute } from '../run/command.js';
import { RunContext } from '../run/context.js';
import type { Registry } from '../run/hooks.js';
import { planRun } from '../run/planning.js';
import type { ProjectTests } from '../runners/detect.js';
import { type RunnerName, runnerNamed } from '../runners/registry.js';

/** What the script does is kept, since the script is about to become `paralane`. */
function optionsFor({ suites, script }: ProjectTests): Options {
  const [first, second] = suites.map(({ suite }) => suite);
  const runner = first?.runner as RunnerName;
  const isPlain = script === undefined || (!second && [runner, runnerNamed(runner).plainCommand].includes(script));
  if (!isPlain) return { script };
  if (!second) return { runner };
  return {
    suites: Object.fromEntries(suites.map(({ suite }) => [suite.name, { runner: suite.runner as RunnerName }])),
  };
}

/** Whether a plain run would leave out a part of the script. Only the runners know of some, such as thresholds. */
async function leavesOut(run: RunContext, registry: Registry): Promise<boolean> {
  try {
    const hooks = await registry.join(run);
    const plan = await planRun(run, hooks);
    for (const feature of hooks) await feature.prepare?.(plan);
  } catch (error) {
    // The project may not be installed or built yet.
    if (!(error instanceof UsageError)) throw error;
  }
  return run.outcome().leftOut !== undefined;
}

async function detect(config: Config, registry: Registry): Promise<{ project: ProjectTests; options: Options }> {
  const run = new RunContext({ ...config, wholeScript: false }, registry.rows, {
    listener: (event) =>
      event.type === 'notice' && event.level === 'warning' && process.stderr.write(`paralane: ${event.message}\n`),
  });
  try {
    const { project } = run;
    const wholeScript = (await leavesOut(run, registry)) && project.script !== undefined;
    return { project, options: { ...optionsFor(project), ...(wholeScript && { wholeScript }) } };
  } finally {
    await run.scope.close();
  }
}

export const execute: Execute = async (config, { registry }) => {
  if (config.configFile) {
    throw new UsageError(`${projectPath(config.cwd, config.configFile)} already holds a config.`, {
      hint: 'Edit it, or remove it and try again.',
    });
  }
  const { project, options } = await detect(config, registry);
  const file = path.join(config.root, 'paralane.config.json');
  const text = JSON.stringify({ $schema: './node_modules/paralane/dist/schema.json', ...options }, null, 2);
  try {
    fs.writeFileSync(file, `${text}\n`, { flag: 'wx' });
  } catch (cause) {
    throw new UsageError(`${file} can't be written (${messageOf(cause)}).`, { hint: 'Check the permissions.', cause });
  }
  const lines = [
    ...project.suites.map(
      ({ suite: { runner, job, cwd, origin } }) =>
        `${job ? 'Runs whole' : `Runner: ${runner}`}${cwd ? ` in ${cwd}` : ''} (${origin})`,
    ),
    `Wrote ${projectPath(config.cwd, file)}:\n\n${withoutPasswords(text)}\n`,
    'Next: "npx paralane list" shows the files, and "npx paralane" runs them. The test script can now be "paralane".',
  ];
  process.stdout.write(`${lines.join('\n')}\n`);
  return 0;
};
