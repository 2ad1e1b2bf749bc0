// Files that a program of the user's choice runs, with no host of paralane's inside.

import fs from 'node:fs';
import path from 'node:path';
import { variableIn } from '../core/command.js';
import type { Host, Translator } from '../core/protocol/host.js';
import type { ChildRecord } from '../core/protocol/records.js';
import { UsageError } from '../core/usage-error.js';
import { recordingEnv } from '../features/coverage/protocol.js';
import { findProgram } from '../process/spawn-arguments.js';
import { fileCommand } from './program-args.js';
import type { AdapterContext, RunFacts, Suite } from './runner.js';
import { bootstrapFlags } from './shared-process.js';

function checkProgram(program: string | undefined, root: string, searchPath: string, suite: string): void {
  if (program === undefined || program.includes('{file}')) return;
  if (findProgram(program, root, { PATH: ['node_modules/.bin', searchPath].join(path.delimiter) })) return;
  throw new UsageError(`The suite "${suite}" runs "${program}", which was not found or can't be run.`, {
    hint: program.includes(' ')
      ? 'No shell reads "command", so give each word as an item of its own.'
      : `Install it, or let the files be skipped with: @requires-command ${program}`,
  });
}

/** Makes the translator of a file, whose path starts at the project root. */
export type Translate = (path: string, emit: (record: ChildRecord) => void) => Translator;

export function programHost(suite: Suite, run: RunFacts, context: AdapterContext, translate: Translate): Host {
  const { config, scratchDir } = context;
  const { root } = config;
  const args = suite.command ?? [];
  const env = { ...process.env, ...suite.env };
  const searchPath = variableIn(env, 'PATH') ?? '';
  checkProgram(args[0], root, searchPath, suite.name);
  const coverageFolder = run.coverage && fs.mkdtempSync(path.join(scratchDir, 'takes-'));
  let launches = 0;
  return {
    launch(file) {
      const command = fileCommand(
        args,
        [...suite.passThrough, ...config.passThrough],
        file.absolutePath,
        root,
        searchPath,
      );
      const folder = coverageFolder && path.join(coverageFolder, String(++launches));
      const recording = run.coverage && folder ? recordingEnv(run.coverage, folder, env) : {};
      const options = [recording.NODE_OPTIONS ?? env.NODE_OPTIONS, ...bootstrapFlags(context)]
        .filter(Boolean)
        .join(' ');
      return {
        command: { ...command, env: { ...command.env, ...recording, NODE_OPTIONS: options || undefined } },
        translate(emit) {
          if (folder) emit({ type: 'artifact', artifact: { kind: 'v8', path: folder } });
          return translate(file.path, emit);
        },
      };
    },
  };
}

/** Warns that `--filter` has no effect, for a runner that can't select tests by name. */
export function warnOfFilter({ name }: Suite, { config, notify }: AdapterContext): void {
  if (config.filter !== undefined)
    notify('warning', `The suite "${name}" can't select tests by name, so all of them run.`);
}
