// The kinds of input that a test has under any runner of JavaScript. project.js says what a kind is.
import fc from 'fast-check';
import { commonJs, esModule } from '../../../support/sources.js';
import { link, swap } from './project.js';

export const COMMON_JS = {
  script: commonJs,
  use: (request) => `require('${request}')`,
  gives: (value) => commonJs(`module.exports = ${value};`),
  passesOn: (request) => `module.exports = require('${request}');`,
};

export const ES_MODULES = {
  script: esModule,
  use: (request) => `(await import('${request}')).default`,
  gives: (value) => esModule(`export default ${value};`),
  passesOn: (request) => `export { default } from '${request}';`,
};

export const reads = (file) => `fs.readFileSync('${file}', 'utf8') === 'good'`;
export const spoil = swap('good', 'evil');
export const falsify = swap(/true/, 'false');

/** A kind whose edit is of one data file. */
export const dataKind = (check, file, files) => ({
  check,
  isKept: Boolean(files),
  files: { [file]: 'good', ...files },
  edit: { [file]: spoil },
});

export function scriptKinds({ use, gives, passesOn }) {
  const [good, bad] = [gives(true), gives(false)];
  return {
    module: { check: use('../src/direct.js'), files: { 'src/direct.js': good }, edit: { 'src/direct.js': bad } },
    indirect: {
      isKept: true,
      check: use('../src/outer.js'),
      files: { 'src/outer.js': passesOn('./inner.js'), 'src/inner.js': good },
      edit: { 'src/inner.js': bad },
    },
    removedModule: { check: use('../src/gone.js'), files: { 'src/gone.js': good }, edit: { 'src/gone.js': undefined } },
    json: { check: use('../src/flag.json'), files: { 'src/flag.json': 'true' }, edit: { 'src/flag.json': 'false' } },
    shadow: { check: use('../src/shade'), files: { 'src/shade/index.js': good }, edit: { 'src/shade.js': bad } },
    shadowOfMain: {
      check: use('../src/entry'),
      files: { 'src/entry/package.json': '{ "main": "start.js" }', 'src/entry/start.js': good },
      edit: { 'src/entry.js': bad },
    },
    main: {
      check: use('../src/door'),
      files: {
        'src/door/package.json': '{ "main": "../front.js" }',
        'src/front.js': good,
        'src/back.js': bad,
      },
      edit: { 'src/door/package.json': swap('front', 'back') },
    },
    optional: {
      check: `await (async (name) => ${use('NAME').replace("'NAME'", 'name')})('../src/extra.js').catch(() => true)`,
      edit: { 'src/extra.js': bad },
    },
    link: {
      check: use('../src/latest.js'),
      files: { 'src/latest.js': link('first.js'), 'src/first.js': good, 'src/second.js': bad },
      edit: { 'src/latest.js': link('second.js') },
    },
    folderLink: {
      check: use('../src/current/api.js'),
      files: { 'src/current': link('v1'), 'src/v1/api.js': good, 'src/v2/api.js': bad },
      edit: { 'src/current': link('v2') },
    },
    data: dataKind(reads('data/plain'), 'data/plain'),
    stream: dataKind(`String(await fs.createReadStream('data/stream').toArray()) === 'good'`, 'data/stream'),
    dataAtLoad: dataKind(use('../src/reader.js'), 'data/loaded', { 'src/reader.js': gives(reads('data/loaded')) }),
    size: { check: `fs.statSync('data/size').size === 1`, files: { 'data/size': '1' }, edit: { 'data/size': '22' } },
    newPath: { check: `!fs.existsSync('data/new')`, edit: { 'data/new': '' } },
    removedPath: { check: `fs.existsSync('data/old')`, files: { 'data/old': '' }, edit: { 'data/old': undefined } },
    folder: {
      check: `(await fs.promises.readdir('listed', { recursive: true })).length === 2`,
      files: { 'listed/deep/a': '' },
      edit: { 'listed/deep/b': '' },
    },
    variable: { check: '!process.env.STAGE', edit: { $STAGE: 'bad' } },
    variableAtLoad: {
      isKept: true,
      check: use('../src/region.js'),
      files: { 'src/region.js': gives('!process.env.REGION') },
      edit: { $REGION: 'bad' },
    },
    dependency: {
      isKept: true,
      check: use('rates'),
      files: { 'node_modules/rates/package.json': '{}', 'node_modules/rates/index.js': COMMON_JS.gives(true) },
      edit: { 'node_modules/rates/index.js': falsify },
    },
    exportsOfDependency: {
      isKept: true,
      check: use('units'),
      files: {
        'node_modules/units/package.json': '{ "exports": "./metric.js" }',
        'node_modules/units/metric.js': COMMON_JS.gives(true),
        'node_modules/units/imperial.js': COMMON_JS.gives(false),
      },
      edit: { 'node_modules/units/package.json': swap('metric', 'imperial') },
    },
    dataOfDependency: dataKind(use('settings'), 'data/settings', {
      'node_modules/settings/package.json': '{}',
      'node_modules/settings/index.js': COMMON_JS.gives(reads('data/settings')),
    }),
    workspace: {
      isKept: true,
      check: use('sibling'),
      files: {
        'node_modules/sibling': link('../packages/sibling'),
        'packages/sibling/package.json': '{}',
        'packages/sibling/index.js': COMMON_JS.gives(true),
      },
      edit: { 'packages/sibling/index.js': falsify },
    },
  };
}

/** Modules that use each other and some of the inputs above at random, and whose edit wires them anew. */
function randomKinds(dialect) {
  const kinds = scriptKinds(dialect);
  const inputs = ['module', 'indirect', 'shadow', 'link', 'data', 'dataAtLoad', 'newPath'].map(
    (name) => kinds[name].check,
  );
  const uses = (n) => dialect.use(`../src/random${n}.js`);
  const text = (more) =>
    fc
      .shuffledSubarray([...inputs, ...more, ...more], { minLength: 1, maxLength: 3 })
      .map((all) => dialect.gives(all.join(' && ')));
  const kind = (n, more) =>
    fc.tuple(text(more), text(more)).map(([first, second]) => {
      const file = `src/random${n}.js`;
      return { check: uses(n), files: { [file]: first }, edit: { [file]: second } };
    });
  return fc.record({ random0: kind(0, [uses(1)]), random1: kind(1, []) });
}

/** A project whose test files have `it` as a global. */
export const scriptProject = (name, dialect, head = '') => ({
  name,
  randomKinds: randomKinds(dialect),
  testPath: (file) => `test/${file}.test.js`,
  testText: (_name, check, top = '') =>
    `${top}\n${dialect.script(`${head}it('holds', async () => { assert.equal(${check}, true); });`)}`,
});

export const node = {
  ...scriptProject('node', COMMON_JS, `const { it } = require('node:test');`),
  kinds: scriptKinds(COMMON_JS),
};

export const mocha = {
  ...scriptProject('mocha', COMMON_JS),
  packages: ['mocha'],
  files: { '.mocharc.json': '{ "require": "./hooks.js" }' },
  kinds: {
    ...scriptKinds(COMMON_JS),
    preload: dataKind('globalThis.isSetUp', 'data/hooks', {
      'hooks.js': commonJs(`globalThis.isSetUp = ${reads('data/hooks')};`),
    }),
  },
};
