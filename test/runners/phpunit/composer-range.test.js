import assert from 'node:assert/strict';
import { test } from 'node:test';
import { satisfies } from '#src/runners/phpunit/composer-range.js';

test('a constraint means what it does to Composer', () => {
  const cases = [
    ['~1.2', ['1.2.0', 'v1.9.3'], ['1.1.9', '2.0.0']],
    ['~1.2.3', ['1.2.9'], ['1.3.0']],
    ['^6.4 || ^7', ['6.4.0', '7.1.x-dev'], ['6.3.9', '8.0.0', 'dev-main']],
    ['^5|^6', ['5.0.0', '6.1.0'], ['7.0.0']],
    ['>= 1.0, <2.0 !=1.5.0', ['1.4.0', '1.5.1'], ['1.5.0', '2.0.0']],
    ['>8.1', ['8.1.1', '8.2.37-1+deb12'], ['8.1.0']],
    ['1.0.*', ['1.0.7.1'], ['1.1.0']],
    ['1.0 - 2.0', ['2.0.5'], ['2.1.0']],
    ['^2.0@beta', ['2.0.0-beta1'], ['1.0.0']],
    ['dev-main', ['dev-main'], ['1.0.0']],
    ['*', ['dev-main', '0.0.1'], [undefined]],
  ];
  for (const [range, inside, outside] of cases) {
    for (const version of inside) assert.ok(satisfies(version, range), `${version} is in ${range}`);
    for (const version of outside) assert.ok(!satisfies(version, range), `${version} is not in ${range}`);
  }
});

test('text that is no constraint is refused', () => {
  for (const range of ['newest', '^1 ||', '>='])
    assert.throws(() => satisfies('1.0.0', range), /no version constraint/);
});
