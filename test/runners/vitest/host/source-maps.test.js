import assert from 'node:assert/strict';
import { test } from 'node:test';
import { attachSourceMap, detachSourceMap } from '#src/runners/vitest/host/source-maps.js';
import { sandbox } from '../../../support/sandbox.js';

const withMap = (map) =>
  `run();\n//# sourceMappingURL=data:application/json;base64,${Buffer.from(JSON.stringify(map)).toString('base64')}\n`;

test('each module gets its own map back, and its code does not depend on the folder', (t) => {
  const [here, there] = ['a-', 'b-'].map((name) => sandbox(t).path(name));
  const modules = ['a.ts', 'b.ts'].map((source) => withMap({ sources: [source], sourcesContent: ['é'.repeat(99)] }));
  const detached = modules.map((code) => detachSourceMap(code, '/index.ts', here));
  assert.doesNotMatch(detached.join(), /base64/);
  assert.equal(detachSourceMap(modules[0], '/index.ts', there), detached[0]);
  assert.deepEqual(
    detached.map((code) => attachSourceMap(code, here)),
    modules,
  );
});

test('code that does not end in a map stays as it is', (t) => {
  const prefix = sandbox(t).path('map-');
  for (const code of ['', 'run();', `\`${withMap({})}\`;`]) {
    assert.deepEqual([detachSourceMap(code, '/a.ts', prefix), attachSourceMap(code, prefix)], [code, code]);
  }
});

test('a path outside ASCII survives a reader that takes the map for Latin-1', (t) => {
  const [prefix, map] = [sandbox(t).path('map-'), { sources: ['my é 😀.test.js'] }];
  const code = attachSourceMap(detachSourceMap(withMap(map), '/my é 😀.test.js', prefix), prefix);
  assert.deepEqual(JSON.parse(atob(code.split('base64,')[1])), map);
});
