import fs from 'node:fs';
import path from 'node:path';
import type { Runner } from '../runner.js';

export const phpunit: Runner = {
  script: { programs: ['phpunit'] },
  otherLanguage: {
    name: 'PHP',
    extension: '.php',
    detect({ root, phpunitFile }) {
      if (phpunitFile) return `from ${path.basename(phpunitFile)}`;
      const isInstalled = fs.existsSync(path.join(root, 'vendor/phpunit/phpunit'));
      return isInstalled ? 'from the dependency on phpunit/phpunit' : undefined;
    },
  },
  configFile: /^phpunit(?:\.dist)?\.xml(?:\.dist)?$/,
  relatedFiles: /^phpunit.*\.xml/,
  isSerialByDefault: true,
  hasOwnGroups: true,
  ownPackages: ['vendor/phpunit'],
  open: () => import('./suite.js'),
};
