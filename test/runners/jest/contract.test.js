import { commonJs } from '../../support/sources.js';
import { contract, JAVASCRIPT } from '../contract.js';

contract({
  runner: 'jest',
  packages: ['jest'],
  files: { 'jest.config.json': { transform: {}, cacheDirectory: '<rootDir>/../cache' } },
  path: (name) => `test/${name}.test.js`,
  source(_name, tests, { pragma = '', top = '' }) {
    const bodies = Object.entries(tests).map(([name, body]) => `test('${name}', async () => { ${body} });`);
    return `// ${pragma}\n${commonJs([top, ...bodies].join('\n'))}`;
  },
  statements: JAVASCRIPT,
  sharing: '--keep-dependencies',
  nameFilter: '--testNamePattern=wanted',
  splits: true,
  refused: '--run-in-band',
  timeout: '6s',
  coverage: {
    files: {
      'src/sign.js':
        'exports.sign = (n) => {\n  if (n > 0)\n    return 1;\n  if (n < 0)\n    return -1;\n  return 0;\n};\n',
    },
    tests: [1, -1].map((n) => `assert.equal(require('../src/sign.js').sign(${n}), ${n});`),
    source: 'src/sign.js',
    hit: [3, 5],
    missed: [6],
  },
});
