import { SIGN_COVERAGE } from '../../support/sign.js';
import { commonJs } from '../../support/sources.js';
import { contract, JAVASCRIPT } from '../contract.js';

contract({
  runner: 'mocha',
  packages: ['mocha'],
  // A loaded machine must not run into Mocha's own limit.
  files: { '.mocharc.json': { timeout: '2m' } },
  path: (name) => `test/${name}.js`,
  source(_name, tests, { pragma, top = '' }) {
    const declared = Object.entries(tests).map(([name, body]) => `it('${name}', async () => { ${body} });`);
    return `// ${pragma ?? ''}\n${commonJs([top, ...declared].join('\n'))}`;
  },
  statements: JAVASCRIPT,
  timeout: '3s',
  nameFilter: '--grep=wanted',
  splits: true,
  refused: '--watch',
  coverage: SIGN_COVERAGE,
});
