import fs from 'node:fs';
import path from 'node:path';
import { captureSync } from '../../process/capture-sync.js';
import type { KindHandler, RequirementContext } from './kind.js';
import { checkRange, inRange } from './version.js';

function isProgram(file: string): boolean {
  try {
    fs.accessSync(file, fs.constants.X_OK);
    return fs.statSync(file).isFile();
  } catch {
    return false;
  }
}

function locate(name: string, { root, env }: RequirementContext): string | undefined {
  const folders = /[\\/]/.test(name) ? [root] : (env.PATH ?? env.Path ?? '').split(path.delimiter).filter(Boolean);
  const endings = process.platform === 'win32' ? [...(env.PATHEXT ?? '.EXE;.CMD;.BAT').split(';'), ''] : [''];
  return folders.flatMap((folder) => endings.map((end) => path.resolve(root, folder, name + end))).find(isProgram);
}

function versionOf(program: string, { root, env }: RequirementContext): string | undefined {
  for (const flag of ['--version', '-version']) {
    const [, major, minor, patch = '0'] =
      /(\d+)\.(\d+)(?:\.(\d+))?/.exec(captureSync({ program, args: [flag], cwd: root, env }) ?? '') ?? [];
    if (major) return [major, minor, patch].map(Number).join('.');
  }
  return undefined;
}

export const commandKind: KindHandler = {
  check: ({ range }) => checkRange(range),
  find({ subject, range }, context) {
    const program = locate(subject, context);
    if (!program) return { present: false, found: 'not found on the PATH' };
    if (range === undefined) return { present: true, found: `found ${program}` };
    const version = versionOf(program, context);
    return { present: inRange(version, range), found: `found ${version ?? `${program}, which tells no version`}` };
  },
};
