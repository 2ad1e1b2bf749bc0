import type { RunnerName } from '../core/test-file.js';
import type { Adapter } from './runner.js';

const ADAPTERS: Readonly<Record<RunnerName, () => Promise<{ openSuite: Adapter }>>> = {
  node: () => import('./node/runner.js'),
  mocha: () => import('./mocha/runner.js'),
  jest: () => import('./jest/runner.js'),
  vitest: () => import('./vitest/runner.js'),
  phpunit: () => import('./phpunit/runner.js'),
  tap: () => import('./tap/runner.js'),
  command: () => import('./command/runner.js'),
};

export async function loadAdapter(runner: RunnerName): Promise<Adapter> {
  return (await ADAPTERS[runner]()).openSuite;
}
