import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { givenOptions, readCommandLine } from '#src/cli/command-line.js';
import { COMMANDS } from '#src/cli/command-table.js';
import { flagsOf } from '#src/cli/flags.js';
import { checkOperands } from '#src/cli/help.js';
import { schemaOf } from '#src/cli/registry.js';
import { REPOSITORY } from '../support/sandbox.js';

function parse(text) {
  const line = readCommandLine(text.split(' '));
  const { command = 'run' } = line;
  checkOperands(command, COMMANDS[command], line.operands);
  return { command, ...givenOptions(line) };
}

for (const [line, expected] of [
  ['--parallel 3 user --chunk-size=auto', { parallel: '3', chunkSize: 'auto', filters: ['user'] }],
  ['-c=a -t b', { configuration: 'a', filter: 'b' }],
  ['-c dir list -tname', { command: 'list', configuration: 'dir', filter: 'name' }],
  ['--bail user --changed api', { bail: 1, changed: true, filters: ['user', 'api'] }],
  ['--bail=2 --changed=main --cache=false', { bail: '2', changed: 'main', cache: 'false' }],
  ['--group=a,b --group c', { group: ['a,b', 'c'] }],
  ['--pass-through --expose-gc -- --help list', { passThrough: ['--expose-gc', '--help', 'list'] }],
  ['run list', { filters: ['list'] }],
  ['--filter=a=b --seed 0', { filter: 'a=b', seed: '0' }],
  ['coverage --text user --100', { command: 'coverage', coverage: { text: true, 100: true }, filters: ['user'] }],
  ['run --stop-on-risky --no-coverage --logo', { stopOnRisky: true, noCoverage: true, logo: true }],
]) {
  test(`reads ${line}`, () =>
    assert.deepEqual(parse(line), { command: 'run', filters: [], passThrough: [], ...expected }));
}

for (const [line, message, hint] of [
  ['--paralel=2', /no option --paralel/, /Did you mean --parallel/],
  ['--grep=x', /no option --grep/, /paralane -- --grep/],
  ['--html=out', /run has no option --html/, /paralane coverage/],
  ['--watch', /--watch/, /paralane watch/],
  ['--no-cache', /--no-cache/, /--cache=false/],
  ['--json', /--json needs a value/, /--json=FILE/],
  ['--json --bail', /--json needs a value/, /--json=FILE/],
  ['--bail 3', /only after "="/, /--bail=3/],
  ['bisect', /Missing required argument/, /bisect --help/],
  ['init extra', /Too many arguments/, /init --help/],
]) {
  test(`refuses ${line}`, () => assert.throws(() => parse(line), { name: 'UsageError', message, hint }));
}

test('the manual has every flag, and every key that has none', () => {
  const page = (name) => fs.readFileSync(`${REPOSITORY}/docs/${name}.md`, 'utf8');
  const flags = Object.values(COMMANDS).flatMap((command) => (command.options ? flagsOf(command) : []));
  const keys = Object.keys(schemaOf('file').properties).filter((key) => !flags.some((flag) => flag.key === key));
  assert.deepEqual(
    flags.map(({ long }) => long).filter((long) => !RegExp(`${long}[\`=[]`).test(page('cli'))),
    [],
  );
  assert.deepEqual(
    keys.filter((key) => !page('configuration').includes(`\`${key}\``)),
    [],
  );
});
