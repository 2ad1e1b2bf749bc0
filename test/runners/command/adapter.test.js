import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { test } from 'node:test';
import fc from 'fast-check';
import { fileCommand } from '#src/runners/program-args.js';
import { sandbox } from '../../support/sandbox.js';

const configFor = (suite) => ({
  'paralane.config.json': { suites: { scripts: { include: ['test/*.sh'], ...suite } } },
});

test('{file} stays text in any word, and at any place in the script of a shell', () => {
  const commands = [
    ['printf', '%s', '{file}'],
    ['printf', '%s'],
    ...['{file}', '"{file}"', `'{file}'`, `\\'"\\"" >/dev/null; printf %s {file}`].map((end) => [
      'sh',
      '-ec',
      `printf %s ${end}`,
    ]),
  ];
  const names = fc.string({ unit: fc.constantFrom(...`a $&'"\`\\;()*\né`, '$(exit 1)', '{file}') });
  fc.assert(
    fc.property(fc.constantFrom(...commands), names, (words, name) => {
      const { program, args } = fileCommand(words, [], `/${name}`, '/');
      assert.equal(execFileSync(program, args, { encoding: 'utf8' }), `/${name}`);
    }),
    { seed: 1, numRuns: 80 },
  );
});

test('the exit code is the verdict, and pass-through follows the command', async (t) => {
  const box = sandbox(t, {
    ...configFor({ command: ['sh', '{file}'], env: { STAGE: 'ci' } }),
    'test/a $(touch expanded).sh': 'test "$1 $STAGE" = "--quick ci"',
    'test/b.sh': 'echo "ok 1"; echo the disk is full >&2; exit 4',
  });
  const { report, output } = await box.run(['--', '--quick'], { exit: 1 });
  assert.deepEqual(
    report.files.map((file) => file.outcome),
    ['passed', 'failed'],
  );
  assert.match(output, /exited with code 4[\s\S]*the disk is full/);
  assert.ok(!box.has('expanded'));
});

test('with no command a file is the program, and one that cannot start has crashed', async (t) => {
  const box = sandbox(t, {
    ...configFor({ runner: 'command' }),
    'test/a.sh': '#!/bin/sh\n',
    'test/b.sh': '#!/bin/sh\n',
  });
  fs.chmodSync(box.path('test/a.sh'), 0o755);
  const { report } = await box.run([], { exit: 1 });
  assert.deepEqual(
    report.files.map((file) => file.outcome),
    ['passed', 'crashed'],
  );
  assert.match(report.files[1].reason, /could not start.*EACCES/);
});

test('a program that is missing is bad usage', (t) =>
  sandbox(t, { ...configFor({ command: ['sh -e', '{file}'] }), 'test/a.sh': '' }).refuses(
    [],
    /"sh -e".*\n.*each word/,
  ));
