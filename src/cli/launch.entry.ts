// Starts the command. Compiling its bundle is a third of a short run's start-up, and Node 20 has no compile cache,
// so V8's compiled code is kept beside the bundle. Where that folder is read-only, the command is only slower.
import fs from 'node:fs';
import { Script } from 'node:vm';
import { distPath } from '../core/dist-path.js';
import { writeAtomically } from '../storage/atomic-write.js';

const [, , first = ''] = process.argv;
/** These call too little of the bundle to leave a useful cache. */
const BRIEF = ['help', '--help', '-h', 'init'];

function ignoringErrors<Value>(action: () => Value): Value | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

function launch(bundle: string): void {
  // V8 tells sources apart only by their length.
  const key = [first === 'list' ? first : 'run', process.version, process.arch, fs.statSync(bundle).mtimeMs].join('-');
  const cacheFile = distPath(`cli/${key}.cache`);
  const cachedData = ignoringErrors(() => fs.readFileSync(cacheFile));
  const source = `(function (require, module, __filename) {${fs.readFileSync(bundle, 'utf8')}\n})`;
  const script = new Script(source, { filename: bundle, cachedData });
  if (!cachedData || script.cachedDataRejected) {
    process.once('exit', (code) => {
      if (code > 1 || BRIEF.includes(first)) return;
      ignoringErrors(() => {
        fs.accessSync(distPath('cli'), fs.constants.W_OK);
        writeAtomically(cacheFile, script.createCachedData());
      });
    });
  }
  // A Script can't call import() itself; the build has the bundle call this instead.
  script.runInThisContext()(require, { importModule: (name: string) => import(name) }, bundle);
}

if (['--version', '-V', '-v'].includes(first)) {
  fs.writeSync(1, `${JSON.parse(fs.readFileSync(distPath('../package.json'), 'utf8')).version}\n`);
} else {
  launch(distPath('cli/main.cjs'));
}
