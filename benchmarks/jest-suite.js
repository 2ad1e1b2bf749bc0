// A generated Jest suite, in the shape of a small library's: many short files over the same few modules.
import fs from 'node:fs';
import path from 'node:path';

const MODULES = 10;
const FILES = 100;
const range = (count, make) => Array.from({ length: count }, (_, i) => make(i));

const moduleText = (m) =>
  range(
    30,
    (f) => `exports.scale${f} = (items) => items.filter((n) => n % ${m + 2}).map((n) => ({ n, scaled: n * ${f} }));`,
  ).join('\n');

const testText = (i) => `const library = require('../src');
describe('file ${i}', () => {
  test.each([${range(10, (f) => f)}])('scales by %i', (f) => {
    expect(library[${i % MODULES}]['scale' + f]([0, 1])).toEqual([{ n: 1, scaled: f }]);
  });
});
`;

export function generateJestSuite(bench) {
  const folder = bench.scratch();
  const files = {
    'package.json': JSON.stringify({ scripts: { test: 'jest' }, jest: { cacheDirectory: bench.scratch() } }),
    'src/index.js': `module.exports = [${range(MODULES, (m) => `require('./part${m}')`)}];`,
    ...Object.fromEntries(range(MODULES, (m) => [`src/part${m}.js`, moduleText(m)])),
    ...Object.fromEntries(range(FILES, (i) => [`test/${i}.test.js`, testText(i)])),
  };
  for (const [name, text] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), text);
  }
  fs.symlinkSync(path.resolve(bench.bin, '../../node_modules'), path.join(folder, 'node_modules'), 'junction');
  return { folder, title: `${FILES} generated files` };
}
