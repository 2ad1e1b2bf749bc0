import { SIGN_COVERAGE } from '../../support/sign.js';
import { commonJs } from '../../support/sources.js';
import { contract, JAVASCRIPT } from '../contract.js';

contract({
  runner: 'tap',
  packages: ['tape'],
  path: (name) => `test/${name}.js`,
  source(_name, tests, { pragma, top = '' }) {
    const declared = Object.entries(tests).map(
      ([name, body]) => `test('${name}', async (t) => { ${body} t.pass(); });`,
    );
    return `// ${pragma ?? ''}\n${commonJs([`const test = require('tape');`, top, ...declared].join('\n'))}`;
  },
  statements: JAVASCRIPT,
  timeout: '3s',
  refused: '--watch',
  coverage: SIGN_COVERAGE,
});
