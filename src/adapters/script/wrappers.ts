// Programs that only start another one, such as cross-env and c8.
import path from 'node:path';

export interface Unwrapped {
  /** The program's plain name, such as `mocha` for ./node_modules/.bin/mocha. */
  readonly program: string;
  readonly args: readonly string[];
  readonly env: Readonly<Record<string, string>>;
  /** Flags that Node gets before the program. */
  readonly nodeFlags: readonly string[];
}

const COVERAGE_VALUES =
  `-r --reporter -x --exclude -n --include -e --extension -o --reports-dir --report-dir -t --temp-dir
  --temp-directory --lines --functions --branches --statements -c --config --src --resolve --cwd --nycrc-path --cache-dir
  --wrapper-length --ignore-class-method --parser-plugins --dir --report --root --print -i --require`.split(/\s+/);

/** For each wrapper, its options that take the next word as their value. */
const WRAPPERS: ReadonlyMap<string, readonly string[]> = new Map([
  ['c8', COVERAGE_VALUES],
  ['nyc', COVERAGE_VALUES],
  ['mcr', [...COVERAGE_VALUES, '--reports', '--outputDir']],
  ['istanbul cover', COVERAGE_VALUES],
  ['istanbul test', COVERAGE_VALUES],
  ['npx', ['-p', '--package']],
  ['npm exec', ['-p', '--package']],
  ['pnpm exec', []],
  ['yarn exec', []],
  ['composer exec', []],
  ['cross-env', []],
  ['env', []],
  ['exec', []],
  ['time', []],
  ['nice', ['-n']],
]);

export const NODE_VALUES =
  `-r --require --import --loader --experimental-loader -C --conditions --env-file --env-file-if-exists
  --disable-warning --unhandled-rejections --tsconfig --test-reporter --test-reporter-destination`.split(/\s+/);

const ASSIGNMENT = /^([A-Za-z_]\w*)=(.*)$/s;

export function programName(word: string): string {
  const slashed = word.replaceAll('\\', '/');
  const inPackage = /node_modules\/(mocha|jest|vitest|tape|tap|borp|c8|nyc|tsx)(?:-cli)?\//.exec(slashed)?.[1];
  const name = inPackage ?? path.posix.basename(slashed).replace(/\.(?:cmd|exe|bat|phar)$|(?<=.)@.*$/i, '');
  return name === '_mocha' ? 'mocha' : name;
}

/** The index of the first word that is neither an option nor an option's value. */
export function firstOperand(args: readonly string[], takeValues: readonly string[]): number {
  let at = 0;
  for (let word = args[at]; word?.startsWith('-'); word = args[at]) {
    if (word === '--') return at + 1;
    at += takeValues.includes(word) || /^(?:true|false)$/.test(args[at + 1] ?? '') ? 2 : 1;
  }
  return at;
}

/** nyc's --require loads a module into the tests, often a compiler that they can't do without. */
function preloadsOf(options: readonly string[]): string[] {
  return options.flatMap((word, at) => {
    if (word.startsWith('--require=')) return word;
    return word === '--require' || word === '-i' ? `--require=${options[at + 1]}` : [];
  });
}

export function unwrap(command: readonly string[]): Unwrapped {
  const env: Record<string, string> = {};
  const nodeFlags: string[] = [];
  for (let words = command; ; ) {
    const [first = '', ...args] = words;
    const [, name, value = ''] = ASSIGNMENT.exec(first) ?? [];
    const program = programName(first);
    const wrapper = [`${program} ${args[0]}`, program].find((each) => WRAPPERS.has(each));
    if (name) {
      env[name] = value;
      words = args;
    } else if (wrapper) {
      const own = args.slice(wrapper === program ? 0 : 1);
      const at = firstOperand(own, WRAPPERS.get(wrapper) ?? []);
      // These remove variables or change the folder, which a suite can't express.
      if (program === 'env' && at > 0) return { program, args, env, nodeFlags };
      if (/^(?:report|check-coverage|merge|instrument)$/.test(own[at] ?? '')) return { program, args, env, nodeFlags };
      if (program === 'nyc') nodeFlags.push(...preloadsOf(own.slice(0, at)));
      words = own.slice(at);
      // After these two, a `--` divides the wrapper's options from the program's.
      if (program === 'istanbul' && words.includes('--'))
        words = [words[0] ?? '', ...words.slice(words.indexOf('--') + 1)];
      else if (wrapper === 'npm exec' && words[1] === '--') words = words.toSpliced(1, 1);
    } else {
      const at = firstOperand(args, program === 'php' ? ['-d', '-c'] : NODE_VALUES);
      const startsProgram =
        (program === 'node' && !args.includes('--test') && /node_modules[\\/]|\byarn bin\b/.test(args[at] ?? '')) ||
        (program === 'php' && /(?:phpunit|paraunit|paratest)(?:\.phar)?$/.test(args[at] ?? ''));
      if (!startsProgram) return { program, args, env, nodeFlags };
      if (program === 'node') nodeFlags.push(...args.slice(0, at));
      words = args.slice(at);
    }
  }
}
