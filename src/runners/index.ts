// The table of runners. A new runner is a folder with a runner.ts, and a line here.
export { command } from './command/runner.js';
export { jest } from './jest/runner.js';
export { mocha } from './mocha/runner.js';
export { node } from './node/runner.js';
export { phpunit } from './phpunit/runner.js';
export { tap } from './tap/runner.js';
export { vitest } from './vitest/runner.js';
