import fs from 'node:fs';
import path from 'node:path';
import { UsageError } from '../../core/usage-error.js';
import type { Runner } from '../runner.js';
import { options } from './paraunit-options.js';

export const phpunit: Runner = {
  script: { programs: ['phpunit', 'pest', 'simple-phpunit'] },
  otherLanguage: {
    name: 'PHP',
    extension: '.php',
    detect({ root, phpunitFile }) {
      if (phpunitFile) return `from ${path.basename(phpunitFile)}`;
      const isInstalled = fs.existsSync(path.join(root, 'vendor/phpunit/phpunit'));
      return isInstalled ? 'from the dependency on phpunit/phpunit' : undefined;
    },
  },
  configIn: (folder) => ({
    phpunitFile: options.projectFile.names.map((name) => path.join(folder, name)).find((file) => fs.existsSync(file)),
  }),
  configFile: /^phpunit(?:\.dist)?\.xml(?:\.dist)?$/,
  relatedFiles: /^phpunit.*\.xml/,
  cacheFiles: /^\.phpunit(?:\.result)?\.cache$/,
  isSerialByDefault: true,
  hasOwnGroups: true,
  selectsTests: true,
  reportsUnloadedSources: true,
  ownPackages: ['vendor/phpunit'],
  options,
  applyOptions(suites, { phpunitArgs, stopOn }) {
    const [flag] = [...phpunitArgs.map((arg) => arg.split('=')[0]), ...stopOn.map((what) => `--stop-on-${what}`)];
    if (flag !== undefined && !suites.some(({ runner }) => runner === 'phpunit')) {
      throw new UsageError(`${flag} is PHPUnit's, and no suite uses PHPUnit.`, {
        hint: `An option for another runner goes after --, as in: paralane -- ${flag}`,
      });
    }
    return suites.map((suite) =>
      suite.runner === 'phpunit' ? { ...suite, passThrough: [...suite.passThrough, ...phpunitArgs] } : suite,
    );
  },
  open: () => import('./suite.js'),
};
