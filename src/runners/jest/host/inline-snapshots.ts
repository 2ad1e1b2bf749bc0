// Jest 29 loads Babel along with its snapshot package, in every process, though only the writing of an inline snapshot
// needs it. These functions put that off until one is written, as Jest 30 itself does.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { withRealBuiltins } from '../../../host/real-builtins.js';
import { wrapMethod } from '../../../host/wrap-method.js';
import type { JestPackages } from './packages.js';
import type { Runtime } from './runtime.js';

interface Writer {
  saveInlineSnapshots(...args: unknown[]): unknown;
}

const IMPORTER = path.join('jest-snapshot', 'build', 'State.js');

const deferred = (load: () => unknown): Writer => ({
  saveInlineSnapshots: (...args) => (withRealBuiltins(load) as Writer).saveInlineSnapshots(...args),
});

export function deferSnapshotWriterIn(runtime: Runtime): void {
  wrapMethod<[string, string]>(runtime, 'requireInternalModule', (proceed, [from, request]) =>
    request === './InlineSnapshots' && from.endsWith(IMPORTER) ? deferred(proceed) : proceed(),
  );
}

/** For the copy outside any sandbox, which Jest loads to crawl the project. */
export function deferSnapshotWriter(jest: JestPackages): void {
  const file = path.join(jest.folder('@jest/core', 'jest-snapshot'), 'build', 'InlineSnapshots.js');
  if (!fs.existsSync(file)) return;
  const require = createRequire(file);
  const exports = deferred(() => delete require.cache[file] && require(file));
  require.cache[file] ??= { exports, loaded: true } as NodeJS.Module;
}
