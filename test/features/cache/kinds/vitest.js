// The kinds of input that a test has under Vitest.
import { esModule } from '../../../support/sources.js';
import { link, swap } from './project.js';
import { COMMON_JS, dataKind, ES_MODULES, falsify, reads, scriptKinds, scriptProject, spoil } from './scripts.js';

const { use, gives } = ES_MODULES;
const [good, bad] = [true, false].map(gives);

const CONFIG = esModule(`
import imported from './config/imported.js';
const plugin = {
  name: 'own',
  resolveId: (id) => (id === 'virtual:flag' ? '\\0flag' : undefined),
  load: (id) => (id === '\\0flag' ? 'export default ' + (${reads('data/virtual')}) : undefined),
  async transform(code, id) {
    if (id.endsWith('.mode')) return 'export default ' + !process.env.PLUGIN_MODE;
    if (id.endsWith('.page')) return 'export default ' + (await fs.promises.readFile('src/layout.js', 'utf8')).includes('true');
  },
};
export default {
  plugins: [plugin],
  define: { FROM_CONFIG: imported },
  resolve: { alias: { theme: fs.readFileSync('config/alias', 'utf8') } },
  test: {
    globals: true,
    include: ['test/*.js'],
    css: true,
    setupFiles: ['./tools/setup.js'],
    snapshotSerializers: ['./tools/serializer.js'],
    globalSetup: './tools/global.js',
    server: { deps: { external: [/external/] } },
  },
};`);

const snapshot = `// Vitest Snapshot v1, https://vitest.dev/guide/snapshot.html\n\nexports[\`holds 1\`] = \`"good"\`;\n`;
const includesGood = (request) => `${use(request)}.includes('good')`;
const HAS_FIELD = `export default 'field' in new (class { field?: number })();`;
const defines = (value) => `{ "compilerOptions": { "useDefineForClassFields": ${value} } }`;

export const vitest = {
  ...scriptProject('vitest', ES_MODULES),
  packages: ['vitest', '@vitest/coverage-v8'],
  files: { 'vitest.config.js': CONFIG, 'package.json': '{ "type": "module" }' },
  kinds: {
    ...scriptKinds(ES_MODULES),
    snapshot: {
      check: `(expect('good').toMatchSnapshot(), true)`,
      files: { 'test/__snapshots__/*.test.js.snap': snapshot },
      edit: { 'test/__snapshots__/*.test.js.snap': spoil },
    },
    fileSnapshot: dataKind(`!(await expect('good').toMatchFileSnapshot('../data/golden'))`, 'data/golden'),
    serializer: {
      check: `(expect({ isCustom: 1 }).toMatchInlineSnapshot(\`good\`), true)`,
      files: { 'tools/serializer.js': gives(`{ test: (value) => value.isCustom, print: () => 'good' }`) },
      edit: { 'tools/serializer.js': spoil },
    },
    importOfSetupFile: {
      check: 'globalThis.isReady',
      files: {
        'tools/setup.js': `import ready from './ready.js'; globalThis.isReady = ready;`,
        'tools/ready.js': good,
      },
      edit: { 'tools/ready.js': bad },
    },
    globalSetup: dataKind(`(await import('vitest')).inject('isSeeded')`, 'data/seed', {
      'tools/global.js': `import seed from './seed.js'; export default ({ provide }) => provide('isSeeded', seed);`,
      'tools/seed.js': gives(reads('data/seed')),
    }),
    importOfConfig: {
      check: 'FROM_CONFIG',
      files: { 'config/imported.js': good },
      edit: { 'config/imported.js': bad },
    },
    alias: {
      check: use('theme'),
      files: { 'config/alias': '/src/light.js', 'src/light.js': good, 'src/dark.js': bad },
      edit: { 'config/alias': swap('light', 'dark') },
    },
    extensionShadow: { check: use('../src/typed'), files: { 'src/typed.ts': good }, edit: { 'src/typed.mjs': bad } },
    envFile: {
      check: `import.meta.env.VITE_LEVEL === 'good'`,
      files: { '.env': 'VITE_LEVEL=good' },
      edit: { '.env': spoil },
    },
    newEnvFile: { check: '!import.meta.env.VITE_LOCAL', edit: { '.env.test.local': 'VITE_LOCAL=1' } },
    viteVariable: { check: '!import.meta.env.VITE_STAGE', edit: { $VITE_STAGE: 'bad' } },
    tsconfig: {
      check: use('../typed/field.ts'),
      files: {
        'typed/field.ts': HAS_FIELD,
        'typed/tsconfig.json': '{ "extends": "../config/base" }',
        'config/base.json': defines(true),
      },
      edit: { 'config/base.json': falsify },
    },
    newTsconfig: {
      check: use('../untyped/member.ts'),
      files: { 'untyped/member.ts': HAS_FIELD, 'tsconfig.json': defines(true) },
      edit: { 'untyped/tsconfig.json': defines(false) },
    },
    raw: dataKind(includesGood('../data/raw.txt?raw'), 'data/raw.txt'),
    cssImport: {
      check: includesGood('../styles/main.css?inline'),
      files: { 'styles/main.css': `@import './part.css';`, 'styles/part.css': '.good {}' },
      edit: { 'styles/part.css': spoil },
    },
    cssImportAndModule: {
      isKept: true,
      check: `${includesGood('../styles/reset.css?inline')} && ${includesGood('../styles/page.css?inline')}`,
      files: { 'styles/page.css': `@import './reset.css';`, 'styles/reset.css': '.good {}' },
      edit: { 'styles/reset.css': spoil },
    },
    cssModule: {
      check: `Object.keys(await import('../styles/card.module.css')).includes('good')`,
      files: { 'styles/card.module.css': '.good { top: 0 }' },
      edit: { 'styles/card.module.css': spoil },
    },
    postcssConfig: {
      check: includesGood('../styles/mark.css?inline'),
      files: {
        'styles/mark.css': '.mark {}',
        'postcss.config.js': `export default { plugins: [(await import('./tools/postcss.js')).default] };`,
        'tools/postcss.js': gives(
          `{ postcssPlugin: 'own', Rule(rule) { if (rule.selector === '.mark') rule.selector = '.good'; } }`,
        ),
      },
      edit: { 'tools/postcss.js': spoil },
    },
    glob: {
      check: `Object.keys(import.meta.glob('../plugins/**/*.js')).length === 1`,
      files: { 'plugins/deep/one.js': '' },
      edit: { 'plugins/deep/two.js': '' },
    },
    virtualModule: dataKind(use('virtual:flag'), 'data/virtual'),
    variableOfPlugin: { check: use('../src/a.mode'), files: { 'src/a.mode': '' }, edit: { $PLUGIN_MODE: 'bad' } },
    moduleOfPlugin: {
      check: use('../src/home.page'),
      files: { 'src/home.page': '', 'src/layout.js': good },
      edit: { 'src/layout.js': bad },
    },
    mockOfModule: {
      top: `vi.mock('../src/mocked.js');`,
      check: use('../src/mocked.js'),
      files: { 'src/mocked.js': good },
      edit: { 'src/__mocks__/mocked.js': bad },
    },
    externalModule: dataKind(use('../src/external.js'), 'data/outside', {
      'src/external.js': gives(reads('data/outside')),
    }),
    required: dataKind(`require('../src/legacy.cjs')`, 'data/legacy', {
      'src/legacy.cjs': COMMON_JS.gives(reads('data/legacy')),
    }),
    environment: {
      ...dataKind('globalThis.isCustom', 'data/environment', {
        'node_modules/vitest-environment-own': link('../tools/environment'),
        'tools/environment/package.json': '{ "type": "module" }',
        'tools/environment/index.js': esModule(`const isGood = ${reads('data/environment')};
          export default {
            name: 'own', viteEnvironment: 'ssr', transformMode: 'ssr',
            setup(global) { global.isCustom = isGood; return { teardown() { delete global.isCustom; } }; },
          };`),
      }),
      top: '// @vitest-environment own',
    },
  },
};
