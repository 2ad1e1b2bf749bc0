import { nodeTest } from '../../support/sources.js';
import { contract, JAVASCRIPT } from '../contract.js';

const SIGN = `exports.sign = (n) => {
  if (n > 0) {
    return 1;
  }
  if (n < 0) {
    return -1;
  }
  return 0;
};
`;

contract({
  runner: 'node',
  path: (name) => `test/${name}.test.js`,
  source(_name, tests, { pragma = '', top = '' }) {
    const declared = Object.entries(tests).map(([name, body]) => `test('${name}', async () => { ${body} });`);
    return `// ${pragma}\n${nodeTest([top, ...declared].join('\n'))}`;
  },
  statements: JAVASCRIPT,
  timeout: '3s',
  nameFilter: '--test-name-pattern=wanted',
  splits: true,
  refused: '--watch',
  coverage: {
    files: { 'src/sign.js': SIGN },
    tests: [1, -1].map((n) => `assert.equal(require('../src/sign.js').sign(${n}), ${n});`),
    source: 'src/sign.js',
    hit: [3, 6],
    missed: [8],
  },
});
