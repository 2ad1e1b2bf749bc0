import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { sandbox } from '../../support/sandbox.js';
import { commonJs } from '../../support/sources.js';

/** Stands in for react-scripts, which is too large to install. .tools/try-versions.js tries the real one. */
const standIn = (version) => ({
  'node_modules/react-scripts/package.json': { name: 'react-scripts', version },
  'node_modules/react-scripts/scripts/test.js': `
    process.env.FROM_DOTENV = require('node:fs').readFileSync('.env.test', 'utf8');
    const given = process.argv.slice(2);
    if (!given.includes('--watchAll=false')) throw new Error('This would watch.');
    const config = { rootDir: process.cwd(), testMatch: ['<rootDir>/src/*.check.js'], transform: {} };
    require('jest').run([...given, '--config', JSON.stringify(config)]);`,
});

test('react-scripts gives Jest its config and variables, and Node the flags before its command', async (t) => {
  const body = `it('sees', () => trace([process.env.FROM_DOTENV, typeof gc]));`;
  const box = sandbox(
    t,
    {
      ...standIn('5.0.1'),
      'package.json': { scripts: { test: 'react-scripts --expose-gc test wanted' } },
      '.env.test': 'set',
      'src/wanted.check.js': commonJs(body),
      'src/other.check.js': commonJs(body),
      'src/wanted.test.js': 'throw new Error("This is no test under that config.");',
    },
    ['jest'],
  );
  const { outcomes, output } = await box.run();
  assert.deepEqual(outcomes, { 'src/wanted.check.js': 'passed' });
  assert.deepEqual(box.traces(), [['set', 'function']]);
  assert.match(output, /Jest [\d.]+ through react-scripts 5\.0\.1/);
});

test('an older react-scripts runs whole, and is kept from watching', {
  skip: process.platform === 'win32',
}, async (t) => {
  const box = sandbox(t, {
    ...standIn('4.0.3'),
    'package.json': { scripts: { test: 'react-scripts test' } },
    'node_modules/.bin/react-scripts': `#!/usr/bin/env node\n${commonJs('trace(process.env.CI);')}`,
  });
  fs.chmodSync(box.path('node_modules/.bin/react-scripts'), 0o755);
  assert.match((await box.run()).output, /runs whole.*react-scripts 5 or later/);
  assert.deepEqual(box.traces(), ['true']);
});
