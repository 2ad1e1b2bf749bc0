import { sandbox } from '../../support/sandbox.js';
import { commonJs } from '../../support/sources.js';

export const jestTest = commonJs;

/** A project on Jest. Loading Babel is most of a small run, so there is no transform unless `config` names one. */
export function jestProject(t, files, config = {}) {
  const jestConfig = { transform: {}, cacheDirectory: '<rootDir>/../cache', ...config };
  return sandbox(t, { 'jest.config.json': jestConfig, ...files }, ['jest']);
}
