import path from 'node:path';
import type { FoundFile } from '../../core/discovery.js';
import { UsageError } from '../../core/usage-error.js';
import { filesBelow, findFiles } from '../find-files.js';

const SOURCE = /\.[cm]?[jt]s$/;
/** Declarations, and the tests of tsd and TSTyche, which only a type checker can run. */
const TYPES_ONLY = /\.(d|test-d|tst)\.[cm]?ts$/;
const TEST_NAME = /[\\/](test|test-[^\\/]+|[^\\/]+[._-]test)\.\w+$/;
const TEST_FOLDER = /(^|[\\/])test[\\/]/;

export const isTypeScript = (file: string): boolean => /\.([cm]?ts|[jt]sx)$/.test(file);

export const canRun = (file: string): boolean => /\.([cm]?[jt]s|[jt]sx)$/.test(file);

/** What `node --test` takes from a folder: every source in a folder named `test`, and those named like a test. */
function testsBelow(folder: string, from: string): string[] {
  const isTest = (file: string): boolean => TEST_NAME.test(file) || TEST_FOLDER.test(file.slice(from.length));
  return filesBelow(folder).filter((file) => SOURCE.test(file) && !TYPES_ONLY.test(file) && isTest(file));
}

export async function findNodeFiles(
  root: string,
  wanted: { readonly include: readonly string[]; readonly script: readonly string[] },
): Promise<FoundFile[]> {
  const runnable = (files: FoundFile[]): FoundFile[] =>
    files.filter(({ absolutePath }) => canRun(absolutePath) && !TYPES_ONLY.test(absolutePath));
  if (wanted.include.length > 0) return runnable(await findFiles(root, wanted.include));
  if (wanted.script.length === 0) return findFiles(root, ['.'], { inFolder: (folder) => testsBelow(folder, root) });
  const found = await findFiles(root, wanted.script, {
    inFolder: (folder) => testsBelow(folder, path.dirname(folder)),
    onMissing(arg) {
      throw new UsageError(`The test script names ${arg}, which does not exist.`, {
        hint: 'If a build makes it, run that first, or name it as "setup" in paralane.config.json.',
      });
    },
  });
  return runnable(found);
}
