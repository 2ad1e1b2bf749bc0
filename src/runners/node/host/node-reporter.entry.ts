// Runs the project's reporters over a whole run, with the events that `node --test` would have given them.
import fs from 'node:fs';
import path from 'node:path';
import { Readable, Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import builtIn from 'node:test/reporters';
import { pathToFileURL } from 'node:url';
import vm from 'node:vm';
import { durationOf, errorOf, hasFailure, type ResultNode, resultTree } from '../../../core/result-tree.js';
import type { NodeReporter, ReportRequest } from '../protocol.js';

interface Event {
  readonly type: string;
  readonly data: object;
}

const { reporters, root, files } = JSON.parse(fs.readFileSync(0, 'utf8')) as ReportRequest;
const counts = { tests: 0, suites: 0, passed: 0, failed: 0, cancelled: 0, skipped: 0, todo: 0, topLevel: 0 };

/** Node wraps what a test threw in an error of its own. */
function failureOf({ result, children }: ResultNode): Error {
  const cause = result ? errorOf(result) : `${children.filter(hasFailure).length} subtests failed`;
  const failureType = result ? 'testCodeFailure' : 'subtestsFailed';
  const message = typeof cause === 'string' ? cause : cause.message;
  return Object.assign(new Error(message, { cause }), { code: 'ERR_TEST_FAILURE', failureType, stack: message });
}

function* eventsOf(node: ResultNode, file: string, nesting: number, testNumber: number): Generator<Event> {
  const { name, result, children } = node;
  const type = result ? 'test' : 'suite';
  const place = { nesting, file, line: result?.line ?? 1, column: 1 };
  for (const step of ['enqueue', 'dequeue', 'start']) yield { type: `test:${step}`, data: { name, type, ...place } };
  for (const [index, child] of children.entries()) yield* eventsOf(child, file, nesting + 1, index + 1);
  if (children.length > 0)
    yield { type: 'test:plan', data: { ...place, nesting: nesting + 1, count: children.length } };
  const passed = result ? result.outcome !== 'failed' : !hasFailure(node);
  const details = { duration_ms: durationOf(node), type, ...(!passed && { error: failureOf(node) }) };
  const directive = { skipped: 'skip', todo: 'todo' }[result?.outcome as string];
  const data = { name, testNumber, details, ...place, ...(directive && { [directive]: result?.reason ?? true }) };
  yield { type: 'test:complete', data: { ...data, details: { ...details, passed } } };
  yield { type: passed ? 'test:pass' : 'test:fail', data };
  counts[result ? 'tests' : 'suites']++;
  if (result) counts[result.outcome]++;
}

function* allEvents(): Generator<Event> {
  for (const file of files) {
    for (const node of resultTree(file)) yield* eventsOf(node, path.resolve(root, file.path), 0, ++counts.topLevel);
  }
  yield { type: 'test:plan', data: { nesting: 0, count: counts.topLevel } };
  const duration_ms = Math.max(...files.map(({ startMs, durationMs }) => startMs + durationMs));
  const { tests, suites, passed, failed, cancelled, skipped, todo } = counts;
  const totals = { tests, suites, pass: passed, fail: failed, cancelled, skipped, todo, duration_ms };
  for (const [name, value] of Object.entries(totals)) {
    yield { type: 'test:diagnostic', data: { nesting: 0, message: `${name} ${value}`, level: 'info' } };
  }
  yield { type: 'test:summary', data: { counts, duration_ms, success: failed === 0 } };
}

/** Imports as a module in the working folder would. borp also takes a path with no `./`. */
async function loadReporter(name: string): Promise<unknown> {
  if (Object.hasOwn(builtIn, name)) return Reflect.get(builtIn, name);
  const importHere = vm.runInThisContext('(name) => import(name)', {
    filename: path.resolve('reporters.js'),
    importModuleDynamically: vm.constants.USE_MAIN_CONTEXT_DEFAULT_LOADER,
  });
  const isFile = fs.statSync(name, { throwIfNoEntry: false })?.isFile();
  const exported = await importHere(isFile ? pathToFileURL(name).href : name);
  return exported.default ?? exported;
}

async function report({ name, file }: NodeReporter, events: readonly Event[]): Promise<void> {
  const loaded = (await loadReporter(name)) as { new (): unknown; prototype?: object };
  const reporter = loaded.prototype && Object.hasOwn(loaded.prototype, 'constructor') ? new loaded() : loaded;
  const output = file ? fs.createWriteStream(file) : new Writable({ objectMode: true, write: (_, __, done) => done() });
  await pipeline(Readable.from(events).compose(reporter as never), output);
}

const events = [...allEvents()];
void Promise.all(reporters.map((reporter) => report(reporter, events)));
