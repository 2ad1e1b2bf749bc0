import fs from 'node:fs';
import path from 'node:path';
import { readManifest } from '../config/json-file.js';
import type { Options } from '../config/written.js';
import { projectPath } from '../core/paths.js';
import { withoutPasswords } from '../core/text.js';
import { messageOf, UsageError } from '../core/usage-error.js';
import type { Execute } from '../run/command.js';
import { gateWarning, readCommands } from '../runners/adopt.js';
import { detectSuites } from '../runners/detect.js';
import { type RunnerName, runnerNamed } from '../runners/registry.js';
import type { Suite } from '../runners/runner.js';

/** The script's command is kept, since the script is about to become `paralane`. */
function entryOf({ runner, adopt }: Suite): { runner: RunnerName; adopt?: string } {
  const entry = { runner: runner as RunnerName };
  return [runner, runnerNamed(runner).plainCommand].includes(adopt ?? runner) ? entry : { ...entry, adopt };
}

function optionsFor(suites: readonly Suite[]): Options {
  const [first, second] = suites.map(entryOf);
  if (!second && !first?.adopt) return { runner: first?.runner };
  return { suites: Object.fromEntries(suites.map((suite) => [suite.name, entryOf(suite)])) };
}

export const execute: Execute = async (config) => {
  if (config.configFile) {
    throw new UsageError(`${projectPath(config.cwd, config.configFile)} already holds a config.`, {
      hint: 'Edit it, or remove it and try again.',
    });
  }
  const warn = (message: string): unknown => process.stderr.write(`paralane: ${message}\n`);
  const suites = detectSuites(config, (_, message) => warn(message));
  // The script is about to be replaced, and its thresholds would go with it.
  const [gate] = readCommands(config, readManifest(path.join(config.root, 'package.json')) ?? {}).gates;
  if (gate) warn(gateWarning(gate));
  const file = path.join(config.root, 'paralane.config.json');
  const text = JSON.stringify({ $schema: './node_modules/paralane/dist/schema.json', ...optionsFor(suites) }, null, 2);
  try {
    fs.writeFileSync(file, `${text}\n`, { flag: 'wx' });
  } catch (cause) {
    throw new UsageError(`${file} can't be written (${messageOf(cause)}).`, { hint: 'Check the permissions.', cause });
  }
  const lines = [
    ...suites.map(({ runner, origin }) => `Runner: ${runner} (${origin})`),
    `Wrote ${projectPath(config.cwd, file)}:\n\n${withoutPasswords(text)}\n`,
    'Next: "npx paralane list" shows the files, and "npx paralane" runs them.',
  ];
  process.stdout.write(`${lines.join('\n')}\n`);
  return 0;
};
