import { SIGN_COVERAGE } from '../../support/sign.js';
import { commonJs } from '../../support/sources.js';
import { contract, JAVASCRIPT } from '../contract.js';

const suite = { runner: 'command', command: [process.execPath, '{file}'], include: ['test/*.js'] };

contract({
  runner: 'command',
  files: { 'paralane.config.json': { suites: { scripts: suite } } },
  path: (name) => `test/${name}.js`,
  source: (_name, tests, { pragma, top = '' }) =>
    `// ${pragma ?? ''}\n${commonJs(
      `${top}\n(async () => { ${Object.values(tests)
        .map((body) => `{ ${body} }`)
        .join('\n')} })();`,
    )}`,
  // To a command, an exit with code 0 is a pass wherever it comes.
  statements: { ...JAVASCRIPT, exit: undefined },
  chunkSizes: [1],
  perTest: false,
  timeout: '1s',
  coverage: SIGN_COVERAGE,
});
