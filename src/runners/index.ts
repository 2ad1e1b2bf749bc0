import type { RunnerName } from '../core/test-file.js';
import type { Adapter } from './runner.js';

const ADAPTERS: Readonly<Record<RunnerName, () => Promise<{ openSuite: Adapter }>>> = {
  node: () => import('./node/suite.js'),
  mocha: () => import('./mocha/suite.js'),
  jest: () => import('./jest/suite.js'),
  vitest: () => import('./vitest/suite.js'),
  phpunit: () => import('./phpunit/suite.js'),
  tap: () => import('./tap/suite.js'),
  command: () => import('./command/suite.js'),
};

export async function loadAdapter(runner: RunnerName): Promise<Adapter> {
  return (await ADAPTERS[runner]()).openSuite;
}
