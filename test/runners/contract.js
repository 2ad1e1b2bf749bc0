// What every adapter promises, checked against its real runner. Each runner's contract.test.js describes its dialect.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { isRunning, sandbox, waitFor } from '../support/sandbox.js';

/** Statements for runners whose tests are JavaScript, with the tools of support/sources.js in scope. */
export const JAVASCRIPT = {
  pass: 'assert.ok(true);',
  fail: `assert.equal(1, 2, 'the sum is off');`,
  print: `console.log('said by the test');`,
  tracePipeline: 'trace([process.env.PIPELINE_NUMBER, process.env.PIPELINE_COUNT, process.env.PROCESS_UNIQUE_ID]);',
  exit: 'await delay(20); process.exit(0);',
  kill: `await delay(20); process.kill(process.pid, 'SIGKILL'); await delay(60000);`,
  spin: 'await delay(20); for (;;);',
  throwOdd: `const error = new Error('odd'); error.self = error; error.size = 1n; throw error;`,
  printBytes: 'fs.writeSync(1, Buffer.from([0xff, 0x0f, 0, 0x1b, 10]));',
  spawnSleeper: `const child = process.getBuiltinModule('node:child_process').spawn('sleep', ['600'], { stdio: 'inherit' });
    child.unref(); trace(child.pid);`,
  throwAtLoad: `throw new Error('while loading');`,
};

/**
 * @param dialect.runner       The value of --runner.
 * @param dialect.packages     Dev dependencies to link into the project, and `files` to add to it.
 * @param dialect.path         `(name) => path` of a test file that the runner finds by itself. Names are one lower-case word.
 * @param dialect.source       `(name, tests, { pragma, top }) => text`, where `tests` maps a one-word name to statements,
 *                             `pragma` is a comment's text for the first lines, and `top` runs as the file loads.
 * @param dialect.statements   Like JAVASCRIPT. A runner that lacks one leaves it out.
 * @param dialect.chunkSizes   Those to try.
 * @param dialect.sharing      Arguments that make files share more than a process. Faults and coverage are tried with them too.
 * @param dialect.perTest      False for a runner that reports no single tests.
 * @param dialect.nameFilter   Its own option that selects the test named "wanted", if it has one.
 * @param dialect.splits       True for a runner that can run a file in parts.
 * @param dialect.refused      An option of its own that would break the run.
 * @param dialect.coverage     `{ files, tests, source, hit, missed }`: more files, the statements of two test files,
 *                             the source that they cover, and lines of it that they reach together and never.
 */
export function contract(dialect) {
  const { runner, packages = [], path, source, statements: say, perTest = true } = dialect;
  const file = (name, tests, extra = {}) => ({ [path(name)]: source(name, tests, extra) });
  const project = (t, ...files) => sandbox(t, Object.assign({}, dialect.files, ...files), packages);
  const outcomesOf = (result) => result.tests.map((one) => one.outcome);

  const modes = (dialect.chunkSizes ?? [1, 'auto']).map((size) => [size]);
  for (const [chunkSize, ...extra] of dialect.sharing ? [...modes, ['auto', dialect.sharing].flat()] : modes) {
    const flags = [`--chunk-size=${chunkSize}`, ...extra];
    const mode = [`${runner}, chunk size ${chunkSize}`, ...extra].join(', ');

    test(`${mode}: every fault costs its own file, and no other`, async (t) => {
      const faults = ['fail', 'exit', 'kill', 'throwOdd'].filter((name) => say[name]);
      const harmless = ['printBytes', 'spawnSleeper'].filter((name) => say[name]);
      const box = project(
        t,
        file('a', { first: say.pass }),
        ...faults.map((name) => file(name.toLowerCase(), { first: say.pass, culprit: `${say.print} ${say[name]}` })),
        file('harmless', Object.fromEntries(harmless.map((name) => [name.toLowerCase(), `${say[name]} ${say.pass}`]))),
        file('unloadable', { first: say.pass }, { top: say.throwAtLoad }),
        file('unmet', { first: say.fail }, { pragma: '@requires-env NOT_SET_ANYWHERE' }),
        file('z', { first: say.pass }),
      );
      const { files, outcomes, output } = await box.run(['--parallel=1', '--sort=name', ...flags], { exit: 1 });

      assert.equal(Object.keys(files).length, faults.length + 5);
      for (const name of ['a', 'harmless', 'z']) assert.equal(outcomes[path(name)], 'passed', `${name}\n${output}`);
      assert.equal(outcomes[path('unmet')], 'skipped');
      assert.match(outcomes[path('unloadable')], /failed|crashed/);
      assert.equal(outcomes[path('fail')], 'failed');
      assert.equal(outcomes[path('kill')], 'crashed');
      for (const shown of [/the sum is off/, /said by the test/, /while loading/, /SIGKILL/])
        assert.match(output, shown);
      for (const result of faults.map((name) => files[path(name.toLowerCase())])) {
        assert.match(result.outcome, /failed|crashed/, result.path);
        if (!perTest) continue;
        assert.equal(result.tests[0].outcome, 'passed', `${result.path} keeps its first result`);
        assert.match(result.tests.find((one) => one.outcome === 'failed').name.join(), /culprit/i, result.path);
      }
      await waitFor('what the tests started to end', () => !box.traces().some(isRunning));
    });

    if (extra.length === 0) {
      test(`${mode}: tests see their pipeline`, async (t) => {
        const box = project(
          t,
          ...['a', 'b', 'c'].map((name) => file(name, { first: `${say.tracePipeline} ${say.pass}` })),
        );
        await box.run(['--parallel=2', ...flags]);
        const seen = box.traces();
        assert.deepEqual([...new Set(seen.map(([number]) => number))].sort(), ['1', '2']);
        assert.deepEqual(
          seen.map(([, count]) => count),
          ['2', '2', '2'],
        );
        assert.equal(new Set(seen.map(([, , id]) => id)).size, chunkSize === 1 ? 3 : 2);
      });
    }

    if (dialect.coverage) {
      test(`${mode}: coverage merges`, async (t) => {
        const { files, tests, source: covered, hit, missed } = dialect.coverage;
        const box = project(t, files, file('a', { first: tests[0] }), file('b', { first: tests[1] }));
        await box.run(['coverage', `--parallel=${chunkSize === 1 ? 2 : 1}`, '--lcov=lcov.info', ...flags]);
        const record = box
          .read('lcov.info')
          .split('end_of_record')
          .find((text) => text.includes(`SF:${covered}\n`));
        for (const line of hit) assert.match(record, new RegExp(`^DA:${line},1$`, 'm'));
        for (const line of missed) assert.match(record, new RegExp(`^DA:${line},0$`, 'm'));
      });
    }
  }

  test(`${runner}: a busy loop is killed, and its test is named`, async (t) => {
    const box = project(
      t,
      file('a', { culprit: say.spin }, { pragma: `@paralane-timeout ${dialect.timeout ?? '5s'}` }),
    );
    const result = (await box.run([], { exit: 1 })).files[path('a')];
    assert.equal(result.outcome, 'timed-out');
    if (perTest) assert.match(result.reason, /culprit/i);
  });

  if (dialect.nameFilter) {
    test(`${runner}: tests are selected by name, with paralane's option and the runner's own`, async (t) => {
      const box = project(t, file('a', { wanted: say.pass, other: say.fail }));
      for (const args of [['--filter=wanted'], ['--', dialect.nameFilter]]) {
        const ran = outcomesOf((await box.run(args)).files[path('a')]).filter((outcome) => outcome !== 'skipped');
        assert.deepEqual(ran, ['passed']);
      }
    });
  }

  if (dialect.splits) {
    test(`${runner}: a split file runs each test once and covers all, and one whose tests need each other runs whole`, async (t) => {
      const pragma = '@paralane-split';
      const { files: sources, tests, source: covered, hit } = dialect.coverage;
      const box = project(
        t,
        sources,
        file('a', { first: `trace(1); ${tests[0]}`, second: 'trace(2);', third: `trace(3); ${tests[1]}` }, { pragma }),
        file('b', { first: 'done++;', second: 'assert.equal(done, 1);' }, { pragma, top: 'let done = 0;' }),
      );
      const { files, output } = await box.run(['coverage', '--fast', '--parallel=2', '--lcov=lcov.info']);
      const summary = ({ parts, rerunAlone, tests }) => [parts, rerunAlone, tests.map(({ name }) => name.at(-1))];
      assert.deepEqual(summary(files[path('a')]), [2, false, ['first', 'second', 'third']]);
      assert.deepEqual(box.traces().sort(), [1, 2, 3]);
      assert.deepEqual(summary(files[path('b')]), [undefined, true, ['first', 'second']]);
      assert.match(output, /can't be split/);
      const record = box
        .read('lcov.info')
        .split('end_of_record')
        .find((text) => text.includes(`SF:${covered}\n`));
      for (const line of hit) assert.match(record, new RegExp(`^DA:${line},1$`, 'm'));
    });
  }

  if (dialect.refused) {
    test(`${runner}: an option that would break the run is refused by name`, (t) =>
      project(t, file('a', { first: say.pass })).refuses(['--', dialect.refused], new RegExp(dialect.refused)));
  }
}
