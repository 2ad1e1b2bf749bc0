import { captureSync } from '../../process/capture-sync.js';
import { findProgram } from '../../process/spawn-arguments.js';
import type { KindHandler, RequirementContext } from './kind.js';
import { checkRange, inRange } from './version.js';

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
    const program = findProgram(subject, context.root, context.env);
    if (!program) return { present: false, found: 'not found on the PATH' };
    if (range === undefined) return { present: true, found: `found ${program}` };
    const version = versionOf(program, context);
    return { present: inRange(version, range), found: `found ${version ?? `${program}, which tells no version`}` };
  },
};
