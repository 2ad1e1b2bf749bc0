// Results and events of made-up runs, and what the screen prints for them.
import fc from 'fast-check';
import { unstartedResult } from '#src/core/results.js';
import { summarize } from '#src/core/summary.js';
import { createScreen } from '#src/reporters/screen.js';

export const ROOT = process.platform === 'win32' ? 'C:\\project' : '/project';
export const SEEDED = { seed: 7, numRuns: 150 };

/** Text made of what has a meaning to a terminal, to XML, to TAP or to GitHub. */
export const oddText = fc
  .array(
    fc.oneof(
      fc.constantFrom('\x1b[2J', '\x1b[31m', '\x1b]0;title\x07', '\x1b[?1049h', '\x1bc', '\x1b', '\x9b', '\x00', '\b'),
      fc.constantFrom('\n', '\r', '\r\n', '\u2028', '\x85', '\t', ' ', '\u200b', '\ud800', '\uffff', '漢', '😀'),
      fc.constantFrom('::error::x', '::', ':', '##[error]x', '#', '[', '%0A', ','),
      fc.constantFrom('# SKIP', 'ok 9', 'Bail out!', '1..0', '...', '---', '\\', '{', '<b>', ']]>', '&', '"'),
      fc.string({ maxLength: 3 }),
    ),
    { maxLength: 8 },
  )
  .map((parts) => parts.join(''));

export const passed = (name, more) => ({ name: [name].flat(), outcome: 'passed', durationMs: 1, ...more });
export const failed = (name, error, more) =>
  passed(name, { outcome: 'failed', error: typeof error === 'string' ? { message: error } : error, ...more });

export function result(path, more = {}) {
  const tests = more.tests ?? [passed('works')];
  const outcome = tests.some((test) => test.outcome === 'failed') ? 'failed' : 'passed';
  return { ...unstarted(path, outcome), tests, pipeline: 1, attempts: 1, durationMs: 10, ...more };
}

export const unstarted = (path, outcome, reason) => unstartedResult(planned(path), outcome, reason);

export function cutShort(path, outcome, reason, more) {
  return result(path, { outcome, reason, tests: [passed('first'), failed('culprit', reason)], ...more });
}

export function attempt(next, failures, more) {
  return { outcome: 'failed', next, failures, pipeline: 1, startMs: 0, durationMs: 5, ...more };
}

export function planned(path, more) {
  const file = { id: path, path, absolutePath: `${ROOT}/${path}`, suite: 'all', size: 100 };
  return { ...file, locks: [], serial: false, isolate: false, ...more };
}

export function summaryOf(files, more) {
  const run = { files, problems: [], hints: [], startedAt: Date.UTC(2025, 0, 2), durationMs: 100, ...more };
  return summarize(run, { failOnFlaky: false });
}

export function started(files, more) {
  const suites = [{ name: 'all', runner: 'node', title: 'node:test', chunkSize: 1 }];
  return { type: 'run-started', suites, files, pipelines: { initial: 2, most: 2 }, ...more };
}

export function eventsOf(files, more) {
  return [
    started(files.map(({ path }) => planned(path))),
    ...files.map((file) => ({ type: 'file-finished', result: file })),
    { type: 'run-finished', summary: summaryOf(files, more) },
  ];
}

/** Every text that a test or its file can put into a run is this one. */
export function oddRun(text) {
  const error = { message: text, stack: `${text}\n    at ${text}`, expected: text, actual: `${text}!` };
  const skip = passed(text, { outcome: 'skipped', reason: text });
  return [
    result(`a${text}`, { tests: [passed([text, text]), failed(text, error), skip], output: text, errors: [error] }),
    cutShort(`b${text}`, 'crashed', text, { backtrace: text, notes: [{ kind: 'deprecation', message: text }] }),
    result(`c${text}`, { flaky: true, output: text, earlier: [attempt('retry', [failed(text, error)])] }),
    unstarted(`d${text}`, 'skipped', text),
  ];
}

export function collector(properties) {
  const output = { text: '', write: (text) => (output.text += text), ...properties };
  return output;
}

export function openScreen(options) {
  const rerunCommand = (paths) => `paralane ${paths.join(' ')}`;
  return createScreen({ root: ROOT, cwd: options.root ?? ROOT, env: {}, rerunCommand, ...options });
}

export function show(events, { isTTY, ...options } = {}) {
  const stdout = collector({ isTTY });
  events.forEach(openScreen({ stdout, ...options }));
  return stdout.text;
}
