import path from 'node:path';
import { load } from '../../../host/natives.js';
import type { JasmineSettings } from '../protocol.js';

/** The part of the jasmine package's main class that paralane uses. */
export interface Jasmine {
  specDir: string;
  specFiles: string[];
  readonly helperFiles: string[];
  readonly reportersCount: number;
  readonly globalSetup_?: unknown;
  readonly globalTeardown_?: unknown;
  readonly loader: { load(file: string): Promise<unknown> };
  readonly env: {
    configure(options: object): void;
    configuration(): { readonly forbidDuplicateNames?: boolean };
    clearReporters(): void;
    addReporter(reporter: object): void;
    execute(): Promise<unknown>;
    /** Drops the specs that have run, and keeps the helpers' hooks. Jasmine's own workers do this between files. */
    parallelReset(): void;
  };
  loadConfigFile(file?: string): Promise<void>;
  addMatchingSpecFiles(globs: readonly string[]): void;
  addMatchingHelperFiles(globs: readonly string[]): void;
  addRequires(names: readonly string[]): void;
  loadRequires(): Promise<void>;
  loadHelpers(): Promise<void>;
}

/** Jasmine with the project's config and options. No helper or spec has loaded yet. */
export async function configure({
  folder,
  args,
  configFile,
  files,
  helpers,
  requires,
  env,
}: JasmineSettings): Promise<Jasmine> {
  process.argv.splice(1, Infinity, path.join(folder, 'bin/jasmine.js'), ...args);
  const jasmine: Jasmine = new (load(folder))({ projectBaseDir: process.cwd() });
  await jasmine.loadConfigFile(configFile ?? process.env.JASMINE_CONFIG_PATH);
  jasmine.env.configure(env);
  jasmine.addMatchingHelperFiles(helpers);
  jasmine.addRequires(requires);
  if (files.length > 0) Object.assign(jasmine, { specDir: '', specFiles: [] }).addMatchingSpecFiles(files);
  return jasmine;
}
