import assert from 'node:assert/strict';
import { test } from 'node:test';
import { mapperOf } from '#src/features/cache/patterns.js';

const TESTS = ['test/a.test.js', 'test/[id].test.js', 'test/i.test.js', 'test/deep/er/a.test.js', 'e2e/x.sh'];
const mapped = (map, source) => {
  const matches = mapperOf(map, import.meta.dirname)(source);
  return matches && TESTS.filter(matches);
};

test('a source pattern leads to test patterns, and a folder covers what is in it', () => {
  assert.deepEqual(mapped({ './views/': ['e2e'], 'views/*.html': ['test/a.*'] }, 'views/a.html'), [TESTS[0], TESTS[4]]);
  assert.deepEqual(mapped({ '*.md': [] }, 'README.md'), []);
  assert.equal(mapped({ views: ['e2e'] }, 'src/a.js'), undefined);
});

test('$1 and $2 stand for what the wildcards matched, as text', () => {
  const map = { 'src/**/*.js': ['test/$1/$2.test.js'] };
  assert.deepEqual(mapped(map, 'src/a.js'), ['test/a.test.js']);
  assert.deepEqual(mapped(map, 'src/deep/er/a.js'), ['test/deep/er/a.test.js']);
  assert.deepEqual(mapped(map, 'src/[id].js'), ['test/[id].test.js']);
});
