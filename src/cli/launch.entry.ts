// Starts the command, from V8's stored code where there is any.
import fs from 'node:fs';
import { distPath } from '../core/dist-path.js';
import { loadBundle } from '../host/compiling/bundle.js';

const [, , first = ''] = process.argv;
/** These call too little of the bundle to leave useful code. */
const BRIEF = ['help', '--help', '-h', 'init'];

if (['--version', '-V', '-v'].includes(first)) {
  fs.writeSync(1, `${JSON.parse(fs.readFileSync(distPath('../package.json'), 'utf8')).version}\n`);
} else {
  const { saveCode } = loadBundle(distPath('cli/main.cjs'), first === 'list' ? first : 'run', require);
  process.once('exit', (code) => code > 1 || BRIEF.includes(first) || saveCode());
}
