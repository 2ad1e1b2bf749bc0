// Mocha's options from all their sources, as what paralane needs of them.
import { messageOf, UsageError } from '../../core/usage-error.js';
import type { InstalledPackage } from '../installed.js';
import type { AdapterContext, Suite } from '../runner.js';
import { CONSTRUCTOR_SWITCHES, type GivenOptions, isNodeFlag, longName, parseArgs } from './args.js';
import { isModule, locate, locateBase, readConfigFile, readManifestKey } from './config-file.js';

const MAX_SOURCES = 20;

export class MochaOptions {
  readonly args: readonly string[];
  readonly configModule: string | undefined;
  /** The config file and the package.json that were read, which may lie above the project. */
  files: readonly string[] = [];
  /** Where the options come from, in order of precedence. */
  readonly #sources: readonly GivenOptions[];

  constructor(sources: readonly GivenOptions[], args: readonly string[], configModule?: string) {
    this.#sources = sources;
    this.args = args;
    this.configModule = configModule;
  }

  value(name: string): unknown {
    const source = this.#sources.find((each) => each.has(name));
    const value = source?.get(name)?.at(-1);
    return CONSTRUCTOR_SWITCHES.includes(name) && (value === 'true' || value === 'false') ? value === 'true' : value;
  }

  isOn(name: string): boolean {
    return Boolean(this.value(name)) && this.value(name) !== 'false';
  }

  /** The values of an option from all sources together. A comma separates values too, except in globs. */
  list(name: string): string[] {
    const values = this.#sources.flatMap((source) => source.get(name) ?? []).filter((value) => value !== false);
    const isGlob = name === 'spec' || name === 'ignore';
    return [...new Set(values.flatMap((value) => (isGlob ? String(value) : String(value).split(/ *, */))))];
  }

  /** The reporter's options, each given as `key=value`, as a bare key, or as an object in a config. */
  reporterOptions(): Record<string, unknown> {
    const given = this.#sources.toReversed().flatMap((source) => source.get('reporter-option') ?? []);
    const parse = (text: string): object[] =>
      text.split(/ *, */).map((pair) => {
        const [key = '', ...value] = pair.split('=');
        return { [key]: value.length > 0 ? value.join('=') : true };
      });
    return Object.assign({}, ...given.flatMap((value) => (typeof value === 'string' ? parse(value) : value)));
  }

  /** The flags for Node itself, less those of the debugger, whose port fits only one process. */
  nodeFlags(): string[] {
    const names = [...new Set(this.#sources.flatMap((source) => [...source.keys()]))].filter(isNodeFlag);
    const bare = names.flatMap((name) => {
      const flag = name.replace(/^v8-(?!pool)/, '');
      if (typeof this.value(name) === 'boolean') return this.value(name) ? flag : [];
      return this.list(name).map((value) => `${flag}=${value}`);
    });
    return [...this.list('node-option'), ...bare].filter((flag) => !/^inspect/.test(flag)).map((flag) => `--${flag}`);
  }

  /** The options of Mocha's constructor. `filter` is paralane's own pattern for names, which wins over Mocha's. */
  forConstructor(filter: string | undefined): Record<string, unknown> {
    const camelCase = (name: string): string => name.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
    const names = [...CONSTRUCTOR_SWITCHES, 'fgrep', 'grep', 'retries', 'slow', 'timeout', 'ui'];
    const options: Record<string, unknown> = {
      ...Object.fromEntries(names.map((name) => [camelCase(name), this.value(name)])),
      ...(filter !== undefined && { grep: `/${filter}/`, fgrep: undefined, invert: false }),
      ...(this.isOn('parallel') && { forbidOnly: true }),
      global: this.list('global'),
    };
    checkNamePatterns(options);
    return options;
  }
}

function checkNamePatterns({ grep, fgrep, invert }: Record<string, unknown>): void {
  if (grep && fgrep) throw new UsageError(`Mocha's --grep and --fgrep exclude each other.`, { hint: 'Keep one.' });
  if (invert && !grep && !fgrep) {
    throw new UsageError(`Mocha's --invert has nothing to invert.`, { hint: 'Add --grep or --fgrep.' });
  }
  try {
    const [whole, body, flags] = /^\/(.*)\/([a-z]*)$|.*/.exec(String(grep)) as RegExpExecArray;
    new RegExp(body || whole, flags);
  } catch (cause) {
    throw new UsageError(`${messageOf(cause)}.`, { hint: `For plain text, use Mocha's --fgrep.`, cause });
  }
}

function fromFields(fields: Readonly<Record<string, unknown>>): GivenOptions {
  const given: GivenOptions = new Map();
  for (const [key, value] of Object.entries(fields).filter(([, value]) => value !== null)) {
    given.set(longName(key), [...(given.get(longName(key)) ?? []), ...[value].flat()]);
  }
  return given;
}

function splitLine(line = ''): string[] {
  return (line.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? []).map((arg) => arg.replace(/(["'])(.*?)\1/g, '$2'));
}

export const optionsVariable = (suite: Suite): string | undefined =>
  (suite.env.MOCHA_OPTIONS ?? process.env.MOCHA_OPTIONS) || undefined;

export async function readOptions(
  suite: Suite,
  mocha: InstalledPackage,
  context: AdapterContext,
): Promise<MochaOptions> {
  const { root, passThrough } = context.config;
  const args = [...(suite.script?.args ?? []), ...suite.passThrough, ...passThrough];
  const typed = parseArgs(args, mocha.major);
  const configFile = locate('config', typed.get('config')?.at(-1), root);
  const manifest = locate('package', typed.get('package')?.at(-1), root);
  const sources = [
    typed,
    parseArgs(splitLine(optionsVariable(suite)), mocha.major),
    fromFields(configFile ? await readConfigFile(configFile, mocha, suite.env, context) : {}),
    fromFields(manifest ? readManifestKey(manifest) : {}),
  ];
  const files = [configFile ?? [], manifest ?? []].flat();
  // Up to version 11, Mocha's parser lets a config extend another, of which each option gives way as a whole.
  for (let base = sources.find((source) => source.has('extends')); mocha.major < 12 && base?.has('extends'); ) {
    if (sources.length > MAX_SOURCES) throw new UsageError(`Mocha's configs extend each other in a circle.`);
    const file = locateBase(String(base.get('extends')), root);
    files.push(file);
    base = fromFields(await readConfigFile(file, mocha, suite.env, context));
    sources.push(new Map([...base].filter(([name]) => !sources.some((source) => source.has(name)))));
  }
  const options = new MochaOptions(sources, args, configFile && isModule(configFile) ? configFile : undefined);
  options.files = files;
  return options;
}
