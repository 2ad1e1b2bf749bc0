// The table of runners. A new runner is a folder with a runner.ts, and a line here.

export { ava } from './ava/runner.js';
export { command } from './command/runner.js';
export { jasmine } from './jasmine/runner.js';
export { jest } from './jest/runner.js';
export { mocha } from './mocha/runner.js';
export { node } from './node/runner.js';
export { phpunit } from './phpunit/runner.js';
export { qunit } from './qunit/runner.js';
export { tap } from './tap/runner.js';
export { uvu } from './uvu/runner.js';
export { vitest } from './vitest/runner.js';
