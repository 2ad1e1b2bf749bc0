import type { RunnerName } from '../core/test-file.js';
import type { Adapter } from './adapter.js';

const ADAPTERS: Readonly<Record<RunnerName, () => Promise<{ openSuite: Adapter }>>> = {
  node: () => import('./node/adapter.js'),
  mocha: () => import('./mocha/adapter.js'),
  jest: () => import('./jest/adapter.js'),
  vitest: () => import('./vitest/adapter.js'),
  phpunit: () => import('./phpunit/adapter.js'),
  tap: () => import('./tap/adapter.js'),
  command: () => import('./command/adapter.js'),
};

export async function loadAdapter(runner: RunnerName): Promise<Adapter> {
  return (await ADAPTERS[runner]()).openSuite;
}
