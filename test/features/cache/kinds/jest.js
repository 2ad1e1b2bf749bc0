// The kinds of input that a test has under Jest.
import { commonJs } from '../../../support/sources.js';
import { swap } from './project.js';
import { COMMON_JS, dataKind, falsify, reads, scriptKinds, scriptProject, spoil } from './scripts.js';

const [good, bad] = [true, false].map(COMMON_JS.gives);

const CONFIG = `module.exports = {
  cacheDirectory: '<rootDir>/node_modules/.cache/jest',
  testMatch: ['**/test/*.js'],
  globals: { FROM_CONFIG: require('./config/imported.js'), FROM_VARIABLE: !process.env.CONFIG_MODE },
  moduleNameMapper: { ...require('./config/mapped.json'), '^@/(.*)': ['<rootDir>/custom/$1', '<rootDir>/stock/$1'] },
  moduleDirectories: ['paths', 'node_modules'],
  transform: { 'babel/.*\\\\.js$': 'babel-jest', '\\\\.own$': './tools/transformer.js', '\\\\.tpl$': 'templates' },
  setupFiles: ['./tools/setup.js'],
  setupFilesAfterEnv: ['./tools/after.js'],
  snapshotSerializers: ['./tools/serializer.js'],
  globalSetup: './tools/global.js',
};`;

/** Gives each file the value of a setting, which its cache key includes. */
const transformer = (setting) => `
  const isGood = () => ${setting};
  exports.getCacheKey = (source) => source + isGood();
  exports.process = () => ({ code: 'module.exports = ' + isGood() });`;

const INLINE = `module.exports = ({ types }, { value }) => ({
  visitor: { Identifier(path) { if (path.node.name === 'INLINED') path.replaceWith(types.booleanLiteral(value)); } },
});`;
const babelConfig = (value) => `{ "plugins": [["../../tools/inline.js", { "value": ${value} }]] }`;

const snapshot = (value) =>
  `// Jest Snapshot v1, https://jestjs.io/docs/snapshot-testing\n\nexports[\`holds 1\`] = \`${value}\`;\n`;

export const jest = {
  ...scriptProject('jest', COMMON_JS),
  packages: ['jest', 'jest-environment-node', 'babel-jest', 'graceful-fs'],
  files: { 'jest.config.js': CONFIG, 'tools/inline.js': INLINE },
  kinds: {
    ...scriptKinds(COMMON_JS),
    snapshot: {
      check: `(expect('good').toMatchSnapshot(), true)`,
      files: { 'test/__snapshots__/*.test.js.snap': snapshot('"good"') },
      edit: { 'test/__snapshots__/*.test.js.snap': spoil },
    },
    serializer: {
      check: `(expect({ isCustom: 1 }).toMatchInlineSnapshot(\`good\`), true)`,
      files: { 'tools/serializer.js': `module.exports = { test: (value) => value.isCustom, print: () => 'good' };` },
      edit: { 'tools/serializer.js': spoil },
    },
    setupFile: dataKind('globalThis.isSetUp', '.env', {
      'tools/setup.js': commonJs(`globalThis.isSetUp = ${reads('.env')};`),
    }),
    importOfSetupFile: {
      check: 'globalThis.isReady',
      files: { 'tools/after.js': `globalThis.isReady = require('./ready.js');`, 'tools/ready.js': good },
      edit: { 'tools/ready.js': bad },
    },
    globalSetup: dataKind(`process.env.SEEDED === 'true'`, 'data/seed', {
      'tools/global.js': `module.exports = () => { process.env.SEEDED = require('./seed.js'); };`,
      'tools/seed.js': COMMON_JS.gives(reads('data/seed')),
    }),
    importOfConfig: {
      check: 'FROM_CONFIG',
      files: { 'config/imported.js': good },
      edit: { 'config/imported.js': bad },
    },
    variableOfConfig: { check: 'FROM_VARIABLE', edit: { $CONFIG_MODE: 'bad' } },
    mapper: {
      check: `require('theme')`,
      files: {
        'config/mapped.json': '{ "^theme$": "<rootDir>/src/light.js" }',
        'src/light.js': good,
        'src/dark.js': bad,
      },
      edit: { 'config/mapped.json': swap('light', 'dark') },
    },
    mapperShadow: { check: `require('@/logo')`, files: { 'stock/logo.js': good }, edit: { 'custom/logo.js': bad } },
    assetShadow: {
      check: `require('@/icon.svg')`,
      files: { 'stock/icon.svg': good },
      edit: { 'custom/icon.svg': bad },
    },
    packageShadow: {
      check: `require('@acme/tax')`,
      files: { 'node_modules/@acme/tax/index.js': good },
      edit: { 'paths/@acme/tax.js': bad },
    },
    resolved: {
      check: `Boolean(require.resolve('../src/named.js'))`,
      files: { 'src/named.js': '' },
      edit: { 'src/named.js': undefined },
    },
    mockOfPackage: {
      check: `require('colours')`,
      files: { 'node_modules/colours/index.js': good },
      edit: { '__mocks__/colours.js': bad },
    },
    mockOfModule: {
      check: `jest.mock('../src/mocked.js') && require('../src/mocked.js')`,
      files: { 'src/mocked.js': good },
      edit: { 'src/__mocks__/mocked.js': bad },
    },
    automock: {
      check: `jest.mock('../src/shape.js') && 'good' in require('../src/shape.js')`,
      files: { 'src/shape.js': 'exports.good = () => {};' },
      edit: { 'src/shape.js': spoil },
    },
    environment: {
      ...dataKind('globalThis.isCustom', 'data/environment', {
        'tools/environment.js': commonJs(`const isGood = ${reads('data/environment')};
          module.exports = class extends require('jest-environment-node').default {
            async setup() { this.global.isCustom = isGood; }
          };`),
      }),
      top: '/** @jest-environment ./tools/environment.js */',
    },
    babelConfig: {
      check: `require('../babel/edited/value.js')`,
      files: { 'babel/edited/.babelrc': babelConfig(true), 'babel/edited/value.js': 'module.exports = INLINED;' },
      edit: { 'babel/edited/.babelrc': falsify },
    },
    newBabelConfig: {
      check: `require('../babel/added/other.js')`,
      files: { 'babel/added/other.js': `globalThis['INLINED'] = true; module.exports = INLINED;` },
      edit: { 'babel/added/.babelrc': babelConfig(false) },
    },
    ownTransformer: dataKind(`require('../src/page.own')`, 'data/own', {
      'src/page.own': 'own',
      'tools/transformer.js': commonJs(transformer(reads('data/own'))),
    }),
    installedTransformer: dataKind(`require('../src/mail.tpl')`, 'data/templates', {
      'src/mail.tpl': 'template',
      'node_modules/templates/index.js': `const fs = require('graceful-fs'); ${transformer(reads('data/templates'))}`,
    }),
  },
};
