import { SIGN_COVERAGE } from '../../support/sign.js';
import { commonJs } from '../../support/sources.js';
import { contract, JAVASCRIPT } from '../contract.js';

contract({
  runner: 'uvu',
  packages: ['uvu'],
  path: (name) => `test/${name}.js`,
  source(_name, tests, { pragma, top = '' }) {
    const declared = Object.entries(tests).map(([name, body]) => `test('${name}', async () => { ${body} });`);
    return `// ${pragma ?? ''}\n${commonJs([`const { test } = require('uvu');`, top, ...declared, 'test.run();'].join('\n'))}`;
  },
  statements: JAVASCRIPT,
  chunkSizes: ['auto'],
  coverage: SIGN_COVERAGE,
});
