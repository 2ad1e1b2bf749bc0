// Runs the project's reporter over a whole run. A real Mocha replays the results, as tests that end as they did.
import fs from 'node:fs';
import path from 'node:path';
import { durationOf, errorOf, type ResultNode, resultTree } from '../../../core/result-tree.js';
import type { ReportRequest } from '../protocol.js';
import { loadMocha, type Runner } from './api.js';
import { locate, Plugins } from './plugins.js';

/** How long a reporter may go on writing once it has said that it is done. */
const GRACE_MS = 10_000;

interface Suite {
  file?: string;
  addTest(test: Test): void;
}

interface Test {
  file: string;
  body: string;
  duration: number;
}

interface Replay {
  readonly suite: Suite;
  run(done: (failures: number) => void): Runner & { readonly stats: { start: Date } };
}

interface Classes {
  new (options: object): Replay;
  readonly reporters: Readonly<Record<string, unknown>>;
  readonly Suite: { create(parent: Suite, title: string): Suite };
  readonly Test: new (title: string, body?: () => void) => Test;
}

const { settings, reporter, options, root, files } = JSON.parse(fs.readFileSync(0, 'utf8')) as ReportRequest;
const Mocha = loadMocha(settings.folder).Mocha as unknown as Classes;
const durations = new Map<Test, number>();
let failedTests = 0;

function declare(parent: Suite, node: ResultNode, file: string): void {
  const { name, result, children } = node;
  if (children.length > 0) {
    const suite = Object.assign(Mocha.Suite.create(parent, name), { file });
    for (const child of children) declare(suite, child, file);
  }
  if (!result) return;
  const body = (): void => {
    if (result.outcome !== 'failed') return;
    failedTests++;
    throw errorOf(result);
  };
  const test = new Mocha.Test(name, result.outcome === 'skipped' ? undefined : body);
  parent.addTest(test);
  durations.set(Object.assign(test, { file, body: '' }), Math.round(durationOf(node)));
}

function create(): Replay {
  const name = Mocha.reporters[reporter] ? reporter : locate(reporter, settings.folder);
  return new Mocha({ ...options, reporter: name, fullTrace: true, timeout: 0 });
}

async function replay(): Promise<void> {
  // The modules of --require may do anything, so they load only if the reporter needs them, as one in TypeScript does.
  const mocha = await Promise.resolve()
    .then(create)
    .catch(() => Plugins.load(settings).then(create));
  for (const file of files)
    for (const node of resultTree(file)) declare(mocha.suite, node, path.resolve(root, file.path));
  const runner = mocha.run((failures) => {
    const code = failures > failedTests ? 1 : 0;
    // Like Mocha, this overrules an exit code that was merely set.
    process.on('exit', () => (process.exitCode = code));
    setTimeout(() => process.exit(), GRACE_MS).unref();
  });
  const spanMs = Math.max(...files.map(({ startMs, durationMs }) => startMs + durationMs));
  runner.on('start', () => (runner.stats.start = new Date(Date.now() - spanMs)));
  for (const event of ['pass', 'fail'])
    runner.prependListener(event, (test: Test) => (test.duration = durations.get(test) ?? 0));
  // Mocha takes an error of the reporter for one of the running test, or drops it.
  process.on('unhandledRejection', fail);
}

function fail(error: unknown): void {
  console.error(error);
  process.exit(1);
}

replay().catch(fail);
