import { sandbox } from '../../support/sandbox.js';
import { esModule } from '../../support/sources.js';

export const vitestTest = (body) =>
  esModule(`import { test, describe, expect, vi, inject, beforeAll, afterAll } from 'vitest';\n${body}`);

/** A project on Vitest. `options` is the text inside the `test` key of its config. */
export function vitestProject(t, files, options = '', packages = []) {
  const config = `export default { cacheDir: '../cache', test: { ${options} } };`;
  return sandbox(t, { 'vitest.config.mjs': config, ...files }, ['vitest', ...packages]);
}
