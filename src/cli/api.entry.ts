// What run() of the public API loads, so that a test that imports the helpers doesn't.

import type { CallOptions } from '../config/written.js';
import { commandLine } from '../core/text.js';
import { type JsonReport, jsonReport } from '../reporters/json.js';
import { createScreen } from '../reporters/screen.js';
import { notifyOfRun } from '../run/notify.js';
import { runTests } from '../run/run.js';
import { loadConfig, registry } from './registry.js';

export async function runFromApi(options: CallOptions, folder: string, signal?: AbortSignal): Promise<JsonReport> {
  const config = await loadConfig(options, folder);
  const { reporter, debug, root, cwd } = config;
  const rerunCommand = (paths: readonly string[]): string => commandLine(['npx', 'paralane', ...paths]);
  const listener =
    options.reporter && reporter
      ? createScreen({ reporter, debug, root, cwd, stdout: process.stdout, env: process.env, rerunCommand })
      : () => {};
  const summary = await runTests(config, registry, { listener, signal });
  await notifyOfRun(config, summary);
  return jsonReport(summary);
}
