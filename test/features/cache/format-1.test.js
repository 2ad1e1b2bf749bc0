// format-1.json has what version 0.1.0 stored for a project, and the settings that it hashed for the key of the pass.
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { test } from 'node:test';
import { REPOSITORY, sandbox } from '../../support/sandbox.js';

const readJson = (file) => JSON.parse(fs.readFileSync(file, 'utf8'));
const { project, settings, inputs, passes, parts } = readJson(new URL('format-1.json', import.meta.url));

const hash = (text) => createHash('sha256').update(text).digest('hex').slice(0, 32);
const storeOf = (body) => `${JSON.stringify({ version: 1, checksum: hash(body) })}\n${body}\n`;
const filled = (template, values) =>
  JSON.stringify(template).replace(/<(\w+)>/g, (_, name) => JSON.stringify(values[name]).slice(1, -1));

test('the passes and input records of format 1 still hold, until an input changes', async (t) => {
  const box = sandbox(t, project);
  const { version } = readJson(`${REPOSITORY}/package.json`);
  const { platform, arch, versions } = process;
  const key = hash(filled(settings, { version, node: versions.node, platform, arch, root: box.root }));
  const unset = passes.facts.flatMap(([input]) => (input[0] === 'e' ? [[input.slice(1), undefined]] : []));
  const env = { ...Object.fromEntries(unset), STAGE: box.path('stage') };
  for (const args of [['init'], ['add', '.'], ['commit', '-m', 'Start']]) box.git(...args);
  box.write({
    '.paralane/.gitignore': '*',
    '.paralane/inputs.jsonl': storeOf(JSON.stringify(inputs)),
    '.paralane/cache/passes.jsonl': storeOf(filled(passes, { key, stage: hash(`STAGE=${env.STAGE}`) })),
    ...Object.fromEntries(Object.entries(parts).map(([name, text]) => [`.paralane/cache/${name}`, text])),
    'unrelated.md': '',
  });
  const affected = async () => (await box.start(['list', '--changed']).ended).stdout;
  const run = async () => (await box.run(['--cache'], { env })).files['test/a.js'];

  assert.equal(await affected(), '');
  const { cached, tests } = await run();
  assert.deepEqual([cached, tests.map(({ name }) => name)], [true, [['reads']]]);
  box.write({ data: 'edited' });
  assert.equal(await affected(), 'test/a.js\n');
  assert.equal((await run()).cached, false);
});
