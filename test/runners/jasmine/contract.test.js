import { SIGN_COVERAGE } from '../../support/sign.js';
import { commonJs } from '../../support/sources.js';
import { contract, JAVASCRIPT } from '../contract.js';

contract({
  runner: 'jasmine',
  packages: ['jasmine'],
  path: (name) => `spec/${name}.js`,
  source(_name, tests, { pragma, top = '' }) {
    const declared = Object.entries(tests).map(
      ([name, body]) => `it('${name}', async () => { ${body} expect().nothing(); });`,
    );
    return `// ${pragma ?? ''}\n${commonJs([top, ...declared].join('\n'))}`;
  },
  statements: JAVASCRIPT,
  chunkSizes: ['auto'],
  files: {
    'spec/support/jasmine.json': {
      spec_dir: 'spec',
      spec_files: ['*.js'],
      env: { random: false, forbidDuplicateNames: false },
    },
  },
  nameFilter: '--filter=wanted',
  refused: '--parallel',
  coverage: SIGN_COVERAGE,
});
