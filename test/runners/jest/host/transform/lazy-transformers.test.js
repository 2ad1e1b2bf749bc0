import assert from 'node:assert/strict';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { test } from 'node:test';
import { LazyTransformers } from '#src/runners/jest/host/transform/lazy-transformers.js';
import { ReadRecorder } from '#src/runners/jest/host/transform/read-recorder.js';
import { sandbox } from '../../../../support/sandbox.js';

// As Jest's graceful-fs does, this copy holds the functions of `fs` from before any transformer has loaded.
globalThis.copyOfFs = { ...fs };

const TRANSFORMER = `const fs = copyOfFs;
  const { version } = require('./plugin.js');
  exports.createTransformer = ({ root, spawns }) => {
    globalThis.transformerLoads++;
    process.env.SET_BY_TRANSFORMER = '1';
    if (spawns) require('node:child_process').spawnSync('no-such-program');
    const settings = [version, fs.readFileSync(root + '/tool.json', 'utf8'), fs.existsSync(root + '/override.json'),
      fs.readdirSync(root + '/types'), process.env.TOOL_MODE];
    return {
      canInstrument: true,
      getCacheKey: (source, file, { instrument }) => JSON.stringify([settings, source, instrument]),
      process: (source, file, { transformerConfig }) => ({ code: transformerConfig.root + source }),
    };
  };`;

function project(t, folder = 'node_modules/tool', options = {}) {
  const box = sandbox(t, {
    [`${folder}/index.js`]: TRANSFORMER,
    [`${folder}/plugin.js`]: 'exports.version = 1;',
    'tool.json': '1',
    'types/a.d.ts': '',
  });
  const transform = [['\\.ts$', box.path(`${folder}/index.js`), { root: box.root, ...options }]];
  const config = { cacheDirectory: box.path('../cache'), transform };

  /** Does what a new test process would. */
  function inNewProcess(work = (transformer) => transformer.getCacheKey('a', 'a.ts', { instrument: false })) {
    const { cache } = createRequire(import.meta.url);
    for (const file of Object.keys(cache)) if (file.startsWith(box.root)) delete cache[file];
    delete process.env.SET_BY_TRANSFORMER;
    globalThis.transformerLoads = 0;
    const transformers = new LazyTransformers(config, new ReadRecorder([config.cacheDirectory]));
    // Jest 29.0 does not await a transformer's factory.
    const transformer = transformers.entries('hooks')[0][2].create();
    const result = work(transformer);
    transformers.save();
    return { result, transformer, wasLoaded: globalThis.transformerLoads > 0 };
  }
  return { box, inNewProcess };
}

test("a transformer's keys are reused until anything that it read has changed", (t) => {
  const { box, inNewProcess } = project(t);
  t.after(() => delete process.env.TOOL_MODE);
  const keys = new Set();
  for (const [what, edit] of Object.entries({
    'nothing yet': () => {},
    'its config': () => box.write({ 'tool.json': '22' }),
    'a file that it looked for': () => box.write({ 'override.json': '' }),
    'a folder that it listed': () => box.write({ 'types/b.d.ts': '' }),
    'a module of its own': () => box.write({ 'node_modules/tool/plugin.js': 'exports.version = 22;' }),
    'a variable': () => Object.assign(process.env, { TOOL_MODE: 'other' }),
  })) {
    edit();
    const [first, second] = [inNewProcess(), inNewProcess()];
    assert.deepEqual([first.wasLoaded, keys.has(first.result)], [true, false], what);
    assert.deepEqual([second.wasLoaded, second.result], [false, first.result], what);
    assert.deepEqual([second.transformer.canInstrument, process.env.SET_BY_TRANSFORMER], [true, '1']);
    keys.add(first.result);
  }
  for (const args of [
    ['b', 'a.ts', { instrument: false }],
    ['a', 'a.ts', { instrument: true }],
    ['a', 'b.ts', { instrument: false }],
  ]) {
    assert.ok(inNewProcess((transformer) => transformer.getCacheKey(...args)).wasLoaded);
  }
});

test('a transformer that loads in the middle of a test sees none of its stubs', (t) => {
  const { box, inNewProcess } = project(t);
  inNewProcess();
  const { result } = inNewProcess((transformer) => {
    const stub = t.mock.method(fs, 'readFileSync', () => assert.fail());
    const { code } = transformer.process('!', 'new.ts', {});
    assert.equal(fs.readFileSync, stub);
    stub.mock.restore();
    return code;
  });
  assert.equal(result, `${box.root}!`);
});

test("the project's own transformer, one that starts a process, and one whose keys are damaged are asked again", (t) => {
  for (const { inNewProcess } of [project(t, 'tools'), project(t, undefined, { spawns: true })]) {
    inNewProcess();
    assert.ok(inNewProcess().wasLoaded);
  }
  const { box, inNewProcess } = project(t);
  inNewProcess();
  const [stored] = fs.readdirSync(box.path('../cache'), { recursive: true }).filter((name) => name.endsWith('.json'));
  box.write({ [`../cache/${stored}`]: '{ "stamps": [], "written": [], "answers": [1] }' });
  assert.ok(inNewProcess().wasLoaded);
});
