// The coverage settings of Node's own runner, and of borp.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { readJsonObject, readText } from '../../config/json-file.js';
import { type CoveragePolicy, limitsOf, METRICS } from '../../core/coverage-policy.js';
import { foldersUpFrom } from '../../core/paths.js';
import { findPackage } from '../installed.js';

type Fields = Readonly<Record<string, unknown>>;

const TEXT = { type: 'string', multiple: true } as const;
const textOptions = (names: readonly string[]) => Object.fromEntries(names.map((name) => [name, TEXT]));
const listOf = (value: unknown): string[] | undefined => (value ? [value].flat().map(String) : undefined);

/** Node counts test files as sources before 23.5, and leaves out those of these names after. */
function defaultExclude(): string[] {
  const [major = 0, minor = 0] = process.versions.node.split('.').map(Number);
  const names = ['test', 'test/**/*', 'test-*', '*[._-]test'];
  return major * 1000 + minor < 23_005 ? [] : names.map((name) => `**/${name}.{js,mjs,cjs,ts,mts,cts}`);
}

export function nodePolicy(args: readonly string[], folder: string): CoveragePolicy | undefined {
  const names = [
    'reporter',
    'reporter-destination',
    ...['include', 'exclude', ...METRICS].map((name) => `coverage-${name}`),
  ];
  const { values } = parseArgs({
    args: [...args],
    options: textOptions(names.map((name) => `test-${name}`)),
    strict: false,
  });
  if (!values['experimental-test-coverage']) return undefined;
  const list = (name: string): string[] | undefined => listOf(values[`test-${name}`]);
  const reports = (list('reporter') ?? ['spec']).flatMap((reporter, index): CoveragePolicy['reports'] => {
    const destination = list('reporter-destination')?.[index] ?? 'stdout';
    const file = /^std(?:out|err)$/.test(destination) ? '-' : destination;
    if (reporter === 'lcov') return [{ name: 'lcovonly', folder, options: { file } }];
    return file === '-' && /^(?:spec|tap)$/.test(reporter) ? [{ name: 'text', folder }] : [];
  });
  return {
    tool: 'node:test',
    folder,
    isInScript: true,
    figures: 'v8',
    sources: {
      include: list('coverage-include') ?? [],
      exclude: list('coverage-exclude') ?? defaultExclude(),
      isExact: true,
      all: values['test-coverage-include-all'] === true,
      countsOutsideFolder: true,
    },
    thresholds: [{ limits: limitsOf((metric) => list(`coverage-${metric}`)?.at(-1)) }],
    reports,
  };
}

/** The `coverage` section of .borp.yaml, which borp puts after its command line. */
function configuredCoverage(folder: string): Fields | undefined {
  const names = process.env.BORP_CONF_FILE ? [process.env.BORP_CONF_FILE] : ['.borp.yaml', '.borp.yml'];
  const file = names.map((name) => path.resolve(folder, name)).find((name) => fs.existsSync(name));
  const text = file ? readText(file) : '';
  const yaml = /^coverage:/m.test(text) && findPackage('yaml', findPackage('borp', folder)?.folder ?? folder);
  const section = yaml && createRequire(import.meta.url)(yaml.folder).parse(text).coverage;
  return section ? Object(section) : undefined;
}

/** borp hands the nearest of c8's config files to c8 as it is, and takes no threshold from it. */
function c8Options(folder: string): Fields {
  const names = ['.c8rc', '.c8rc.json', '.nycrc', '.nycrc.json'];
  const files = [...foldersUpFrom(folder)].flatMap((each) => names.map((name) => path.join(each, name)));
  const file = files.find((name) => fs.existsSync(name));
  return file ? readJsonObject(file) : {};
}

export function borpPolicy(args: readonly string[], folder: string): CoveragePolicy | undefined {
  const options = {
    ...textOptions(METRICS),
    coverage: { type: 'boolean', short: 'C' },
    'coverage-exclude': { ...TEXT, short: 'X' },
  } as const;
  const values: Fields = parseArgs({ args: [...args], options, strict: false }).values;
  const configured = configuredCoverage(folder);
  if (!values.coverage && !configured) return undefined;
  const isChecked = values['check-coverage'] === true || configured?.['check-coverage'] === true;
  const limitOf = (metric: string): number =>
    Number.parseInt(String(configured?.[metric] ?? listOf(values[metric])?.at(-1) ?? 100), 10);
  const c8 = c8Options(folder);
  return {
    tool: 'borp',
    folder,
    isInScript: true,
    figures: 'c8',
    sources: {
      include: listOf(c8.include) ?? [],
      exclude: listOf(c8.exclude ?? values['coverage-exclude']),
      extensions: listOf(c8.extension),
      all: c8.all === true,
      searchFolders: listOf(c8.src),
      countsDependencies: c8.excludeNodeModules === false,
      countsOutsideFolder: c8.allowExternal === true,
      matches: c8.excludeAfterRemap ? undefined : 'script',
    },
    thresholds: isChecked ? [{ limits: limitsOf(limitOf) }] : [],
    reports: (listOf(c8.reporter) ?? ['text']).map((name) => {
      return { name, folder: String(c8.reportsDirectory ?? 'coverage'), options: { skipFull: c8.skipFull } };
    }),
  };
}
