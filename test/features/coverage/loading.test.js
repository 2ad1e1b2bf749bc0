// However a source gets loaded, it is reported once, under its own name, with the right lines.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { buildSync, transformSync } from 'esbuild';
import { sandbox } from '../../support/sandbox.js';
import { nodeTest, nodeTestEsm } from '../../support/sources.js';
import { lineHits, returns, SIGN, SIGN_ESM } from './support.js';

const SIGN_TS = SIGN_ESM.replace('sign(n)', 'sign(n: number): string');
const ONCE_EACH = [1, 1, 1, 0];
const callsAll = (name) => `[1, -1, 0].map((n) => require(${JSON.stringify(`../${name}`)}).sign(n));`;

async function cover(box, ...args) {
  const { output } = await box.run(['coverage', '--lcov=out/lcov.info', '--raw=out/raw.json', ...args]);
  const raw = JSON.parse(box.read('out/raw.json'));
  return { hits: lineHits(box.read('out/lcov.info')), output, mapOf: (name) => raw[box.path(name)] };
}

const PLAIN = {
  'src/crlf.js': SIGN.replaceAll('\n', '\r\n'),
  'src/bom.js': `\ufeff${SIGN}`,
  'src/wide.js': SIGN.replace('{', `{ /* ${'日本語🙂'.repeat(20)} */`),
  'src/café [id]/a&b #1%20.js': SIGN,
  'src/quoted.js': `${SIGN}exports.text = '//# sourceMappingURL=no.map';\n`,
};

for (const driver of ['ast', 'c8']) {
  test(`odd texts, odd names, reloads and links, with ${driver}`, async (t) => {
    const box = sandbox(t, {
      ...PLAIN,
      'src/shebang.js': `#!/usr/bin/env node\n${SIGN}`,
      'src/bom.mjs': `\ufeff${SIGN_ESM}`,
      'src/query.mjs': SIGN_ESM,
      'src/again.js': SIGN,
      'src/wrapped.js': SIGN,
      'real/inner.js': SIGN,
      '../shared/outer.js': SIGN,
      'test/plain.test.js': nodeTest(
        [...Object.keys(PLAIN), 'src/shebang.js', 'src/inner/inner.js', 'src/outer/outer.js'].map(callsAll).join('\n'),
      ),
      'test/again.test.js': nodeTest(`
        for (const n of [1, -1, 0]) { delete require.cache[require.resolve('../src/again.js')]; require('../src/again.js').sign(n); }
        const filename = require.resolve('../src/wrapped.js'), wrapped = {};
        require('node:vm').runInThisContext('(function (module) {' + fs.readFileSync(filename) + '})', { filename })(wrapped);
        wrapped.exports.sign(1);
        [-1, 0].map(require(filename).sign);
        fs.writeFileSync('src/brief.js', 'exports.a = 1;'); require('../src/brief.js'); fs.rmSync('src/brief.js');`),
      'test/query.test.mjs': nodeTestEsm(`
        for (const n of [1, -1, 0]) (await import('../src/query.mjs?n=' + n)).sign(n);
        [1, -1, 0].map((await import('../src/bom.mjs')).sign);`),
    });
    fs.symlinkSync(box.path('real'), box.path('src/inner'), 'junction');
    fs.symlinkSync(box.path('../shared'), box.path('src/outer'), 'junction');

    const { hits, output } = await cover(box, `--coverage-driver=${driver}`, '--include=src', '--chunk-size=auto');
    const others = [
      'src/bom.mjs',
      'src/query.mjs',
      'src/again.js',
      'src/wrapped.js',
      'real/inner.js',
      'src/outer/outer.js',
    ];
    const names = [...Object.keys(PLAIN), ...others];
    assert.deepEqual(Object.keys(hits).sort(), [...names, 'src/shebang.js'].sort());
    for (const name of names) assert.deepEqual(returns(hits[name]), ONCE_EACH, name);
    assert.deepEqual(returns(hits['src/shebang.js'], 1), ONCE_EACH);
    assert.doesNotMatch(output, /not counted|can't be used/);
  });

  test(`built files count for their sources, and a bad map is a warning, with ${driver}`, async (t) => {
    const build = (name, options) =>
      transformSync(SIGN_TS, { loader: 'ts', format: 'cjs', sourcefile: `../src/${name}.ts`, ...options });
    const external = build('external', { sourcemap: true, sourcesContent: false });
    const box = sandbox(t, {
      ...Object.fromEntries(['inline', 'external', 'bundled'].map((name) => [`src/${name}.ts`, SIGN_TS])),
      'src/stale.ts': `// Edited since the build.\n${SIGN_TS}`,
      'src/entry.ts': `export * from './bundled';\n`,
      'src/missing.js': `${SIGN}//# sourceMappingURL=missing.js.map\n`,
      'src/broken.js': `${SIGN}//# sourceMappingURL=broken.js.map\n`,
      'src/broken.js.map': '{"version":',
      'dist/inline.js': build('inline', { sourcemap: 'inline' }).code,
      'dist/stale.js': build('stale', { sourcemap: 'inline' }).code,
      'dist/external.js': `${external.code}//# sourceMappingURL=external.js.map\n`,
      'dist/external.js.map': external.map,
      'test/a.test.js': nodeTest(
        ['dist/inline', 'dist/external', 'dist/bundle', 'dist/stale', 'src/missing', 'src/broken']
          .map(callsAll)
          .join('\n'),
      ),
    });
    buildSync({
      entryPoints: [box.path('src/entry.ts')],
      outfile: box.path('dist/bundle.js'),
      bundle: true,
      format: 'cjs',
      sourcemap: true,
    });

    const { hits, output } = await cover(box, `--coverage-driver=${driver}`, '--include=src/**');
    for (const name of ['inline.ts', 'external.ts', 'bundled.ts', 'missing.js', 'broken.js']) {
      assert.deepEqual(returns(hits[`src/${name}`]), ONCE_EACH, name);
    }
    assert.deepEqual(
      Object.keys(hits).filter((name) => /dist/.test(name)),
      [],
    );
    assert.deepEqual(returns(hits['src/stale.ts'], 1), [0, 0, 0, 0]);
    assert.match(output, /source map of src\/missing\.js can't be used \(missing\.js\.map is missing\)/);
    assert.match(output, /source map of src\/broken\.js can't be used/);
    assert.match(output, /dist\/stale\.js was built from another version of src\/stale\.ts/);
  });
}

test('one TypeScript source through tsx, as CommonJS and as an ES module, and through a build', async (t) => {
  const built = transformSync(SIGN_TS, {
    loader: 'ts',
    format: 'cjs',
    sourcefile: '../src/sign.ts',
    sourcemap: 'inline',
    minifyWhitespace: true,
  });
  const box = sandbox(
    t,
    {
      'src/sign.ts': SIGN_TS,
      'src/module.mts': SIGN_TS,
      'dist/sign.js': built.code,
      'test/a.test.ts': `import { sign } from '../src/sign.ts';\nsign(1 as number);`,
      'test/b.test.mts': `import * as all from '../src/sign.ts';\nimport { sign } from '../src/module.mts';
        ((all as any).default ?? all).sign(-1);\n[1, -1, 0].map(sign);`,
      'test/c.test.ts': `require('../dist/sign.js').sign(0);`,
    },
    ['tsx'],
  );
  const { hits, mapOf } = await cover(box, '--chunk-size=auto', 'test/a.test.ts', 'test/b.test.mts', 'test/c.test.ts');
  assert.deepEqual(Object.keys(hits), ['src/module.mts', 'src/sign.ts']);
  for (const name of Object.keys(hits)) {
    assert.deepEqual(returns(hits[name]), ONCE_EACH, name);
    assert.deepEqual(mapOf(name).b, { 0: [1, 2], 1: [1, 1] });
    assert.deepEqual(mapOf(name).f, { 0: 3, 1: 0 });
  }
});

test("TypeScript by Node's type stripping", {
  skip: !process.features.typescript && 'this Node strips no types',
}, async (t) => {
  const typed = SIGN_TS.replace('number', `number | '日本語🙂'`);
  const box = sandbox(t, {
    'src/module.mts': typed,
    'src/common.cts': typed.replace('export', 'module.exports ='),
    'test/a.test.mts': `import { sign } from '../src/module.mts';\nimport common from '../src/common.cts';
      for (const n of [1, -1, 0] as number[]) [sign(n), common.sign(n)];`,
  });
  const { hits } = await cover(box);
  assert.deepEqual(
    Object.values(hits).map((lines) => returns(lines)),
    [ONCE_EACH, ONCE_EACH],
  );
});

test("a source whose run can't be counted gets a warning, and stays in the total at zero", async (t) => {
  const box = sandbox(t, {
    'src/transformed.js': SIGN,
    'src/early.js': SIGN,
    'test/a.test.js': nodeTest(`${callsAll('src/early.js')}
      require.extensions['.js'] = (module, file) => module._compile(fs.readFileSync(file, 'utf8').replaceAll('\\n', ''), file);
      ${callsAll('src/transformed.js')}`),
  });
  const { output } = await box.run(['coverage', '--lcov=lcov.info'], {
    env: { NODE_OPTIONS: '--require ./src/early.js' },
  });
  const hits = lineHits(box.read('lcov.info'));
  assert.deepEqual(
    [returns(hits['src/early.js']), returns(hits['src/transformed.js'])],
    [
      [0, 0, 0, 0],
      [0, 0, 0, 0],
    ],
  );
  assert.match(output, /src\/transformed\.js ran as another text with no usable source map/);
  assert.match(output, /src\/early\.js was loaded through NODE_OPTIONS/);
});
