import { sandbox } from '../../support/sandbox.js';
import { commonJs } from '../../support/sources.js';

/** A Mocha project in which every .js text has the tools of support/sources.js, and no test runs out of time. */
export function mochaProject(t, files, packages = []) {
  const withTools = ([name, text]) => [name, name.endsWith('.js') && !name.startsWith('.') ? commonJs(text) : text];
  const manifest = { devDependencies: { mocha: '*' }, mocha: { timeout: '2m' }, ...files['package.json'] };
  const all = { ...Object.fromEntries(Object.entries(files).map(withTools)), 'package.json': manifest };
  return sandbox(t, all, ['mocha', ...packages]);
}

/** A file's tests, as `name: outcome`. */
export const testsOf = (file) => file.tests.map(({ name, outcome }) => `${name.join(' > ')}: ${outcome}`);

export const IN_TURN = ['--parallel=1', '--sort=name'];
