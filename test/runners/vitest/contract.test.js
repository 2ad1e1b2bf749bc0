import { contract, JAVASCRIPT } from '../contract.js';
import { vitestTest } from './dialect.js';

contract({
  runner: 'vitest',
  packages: ['vitest', '@vitest/coverage-v8', 'happy-dom'],
  path: (name) => `test/${name}.test.js`,
  source(_name, tests, { pragma = '', top = '' }) {
    const bodies = Object.entries(tests).map(([name, body]) => `test('${name}', async () => { ${body} });`);
    return `// ${pragma}\n${vitestTest([top, ...bodies].join('\n'))}`;
  },
  statements: JAVASCRIPT,
  // Sharing under the node environment is a part of sharing under a DOM.
  chunkSizes: [1],
  sharing: ['--', '--environment=happy-dom'],
  nameFilter: '--testNamePattern=wanted',
  splits: true,
  refused: '--watch',
  timeout: '6s',
  coverage: {
    files: {
      'src/sign.ts':
        'export function sign(n: number) {\n  if (n > 0)\n    return 1;\n  if (n < 0)\n    return -1;\n  return 0;\n}\n',
    },
    tests: [1, -1].map((n) => `assert.equal((await import('../src/sign')).sign(${n}), ${n});`),
    source: 'src/sign.ts',
    hit: [3, 5],
    missed: [6],
  },
});
