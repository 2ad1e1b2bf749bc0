import fs from 'node:fs';
import path from 'node:path';
import type { FoundFile } from '../../core/discovery.js';
import { projectPath } from '../../core/paths.js';
import { UsageError } from '../../core/usage-error.js';
import { filesBelow, findFiles } from '../find-files.js';
import type { Suite } from '../runner.js';
import { isScript } from '../shared-process.js';
import type { Producer } from './producer.js';

const BY_CONVENTION = /(?:^|\/)(?:(?:tests?|__tests?__)\/.*|tests?\.\w+|[^/]*\.(?:tests?|spec)\.\w+)$/;
const NOT_TESTS = /(?:^|\/)(?:fixtures?|dist|tap-snapshots)\//;

/** The suite's own files, or else those of the producer's command, or else those that are named like tests. */
export async function tapFiles(suite: Suite, producer: Producer | undefined, root: string): Promise<FoundFile[]> {
  if (suite.include.length > 0) return findFiles(root, suite.include);
  const inFolder = (folder: string): string[] => {
    const index = path.join(folder, 'index.js');
    // To Node and tape, a folder is the module in it.
    return suite.script?.program !== 'tap' && fs.existsSync(index) ? [index] : filesBelow(folder).filter(isScript);
  };
  const complete = (arg: string): string => (fs.existsSync(path.resolve(root, `${arg}.js`)) ? `${arg}.js` : arg);
  const onMissing = (arg: string): never => {
    throw new UsageError(`The test file ${arg} does not exist.`, {
      hint: 'Mend the test script, or give the suite an "include".',
    });
  };
  const isTestName = (file: string): boolean => BY_CONVENTION.test(file) && !NOT_TESTS.test(file) && isScript(file);
  const found = producer?.files.length
    ? await findFiles(root, producer.files.map(complete), { inFolder, onMissing })
    : await findFiles(root, ['.'], {
        inFolder: () => filesBelow(root).filter((file) => isTestName(projectPath(root, file))),
      });
  return found.filter((file) => !producer?.ignores?.(projectPath(root, file.absolutePath)));
}
