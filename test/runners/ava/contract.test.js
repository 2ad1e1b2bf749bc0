import { SIGN_COVERAGE } from '../../support/sign.js';
import { commonJs } from '../../support/sources.js';
import { contract, JAVASCRIPT } from '../contract.js';

contract({
  runner: 'ava',
  packages: ['ava'],
  path: (name) => `test/${name}.js`,
  source(_name, tests, { pragma, top = '' }) {
    const declared = Object.entries(tests).map(
      ([name, body]) => `test.serial('${name}', async (t) => { ${body} t.pass(); });`,
    );
    return `// ${pragma ?? ''}\n${commonJs([`const test = require('ava');`, top, ...declared].join('\n'))}`;
  },
  statements: JAVASCRIPT,
  chunkSizes: ['auto'],
  nameFilter: '--match=wanted',
  refused: '--watch',
  coverage: SIGN_COVERAGE,
});
