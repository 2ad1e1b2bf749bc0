import { SIGN_COVERAGE } from '../../support/sign.js';
import { commonJs } from '../../support/sources.js';
import { contract, JAVASCRIPT } from '../contract.js';

contract({
  runner: 'qunit',
  packages: ['qunit'],
  path: (name) => `test/${name}.js`,
  source(_name, tests, { pragma, top = '' }) {
    const declared = Object.entries(tests).map(
      ([name, body]) => `QUnit.test('${name}', async (t) => { ${body} t.ok(true); });`,
    );
    return `// ${pragma ?? ''}\n${commonJs([top, ...declared].join('\n'))}`;
  },
  statements: JAVASCRIPT,
  chunkSizes: ['auto'],
  nameFilter: '--filter=wanted',
  refused: '--watch',
  coverage: SIGN_COVERAGE,
});
