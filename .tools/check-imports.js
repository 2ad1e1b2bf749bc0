// Enforces the rules of docs/architecture.md: who may import whom, no cycle among files, and where a runner is named.
import fs from 'node:fs';
import path from 'node:path/posix';
import { parse } from '@babel/parser';

const GROUND = ['core', 'process', 'storage', 'config'];
const RUN = [...GROUND, 'plan', 'engine', 'reporters', 'runners', 'run'];

/** By part: the parts that it may import. `runners/*` is any one runner's folder, and `runners` the files beside those. */
const MAY_IMPORT = {
  core: [],
  process: ['core'],
  storage: ['core'],
  config: ['core', 'storage'],
  script: GROUND,
  plan: [...GROUND, 'runners'],
  engine: GROUND,
  reporters: ['core', 'runners'],
  runners: [...GROUND, 'script'],
  'runners/*': [...GROUND, 'script', 'runners'],
  run: [...RUN, 'script'],
  features: RUN,
  'features/*': [...RUN, 'features'],
  cli: [...RUN, 'features'],
  index: [...GROUND, 'reporters', 'features/requirements'],
};

/** The features that build on others. */
const BUILDS_ON = {
  'features/shards': ['features/coverage'],
  'features/queue': ['features/coverage', 'features/shards'],
  'features/watch': ['features/cache', 'features/daemon'],
};

const TABLES = ['runners/index.ts', 'features/index.ts'];

/** Besides its own folder and the table, these may name a runner. */
const MAY_NAME_RUNNERS = [
  // The default runner.
  'runners/registry.ts',
  // Variables that the public API has always named.
  'index.ts',
  // A stored format.
  'features/cache/settings-key.ts',
  // A report format that is PHPUnit's, and serves every runner.
  'features/coverage/reports/',
  'features/coverage/conclude.ts',
  'plan/sources.ts',
  // An interface of Mocha's has the name of another runner.
  'runners/mocha/source-facts.ts',
  'runners/mocha/host/specs.ts',
  // c8's own list of the files that it leaves out.
  'features/coverage/selection.ts',
];

const files = fs
  .readdirSync('src', { recursive: true })
  .map((name) => name.replaceAll('\\', '/'))
  .filter((name) => /\.m?ts$/.test(name));

// These three are also plain words, or the names of Node and of a report format.
const runners = files.flatMap(
  (file) => /^runners\/(?!node\/|tap\/|command\/)([^/]+)\/runner\.ts$/.exec(file)?.[1] ?? [],
);
const RUNNER_NAME = new RegExp(`(?<![a-z])(${runners.join('|')})(?!s?[a-z]{3})`, 'i');

const partOf = (file) => /^(?:(?:runners|features)\/[^/]+(?=\/)|[^/.]+)/.exec(file)[0];
const isHost = (file) => /(^|\/)host\//.test(file);
const isProtocol = (file) => /(^|\/)protocol(\.ts$|\/)/.test(file);

function* nodesOf(node) {
  if (typeof node?.type === 'string') yield node;
  for (const [key, child] of Object.entries(node ?? {})) {
    if (typeof child === 'object' && key !== 'loc' && !key.endsWith('omments')) yield* nodesOf(child);
  }
}

function mayImport(file, target) {
  const [own, other] = [partOf(file), partOf(target)];
  if (isHost(file) || isProtocol(file)) {
    const isShared = other === own || !other.startsWith('runners/');
    return other === 'core' || (isShared && (isProtocol(target) || (isHost(file) && isHost(target))));
  }
  // The command starts from stored code, as a host does.
  if (file === 'cli/launch.entry.ts' && target === 'host/compiling/bundle.ts') return true;
  if (own === other || (TABLES.includes(file) && other.startsWith(`${own}/`))) return true;
  if (isProtocol(target) && other.startsWith('features/') && own.startsWith('runners')) return true;
  return [...MAY_IMPORT[own.replace(/\/.*/, '/*')], ...(BUILDS_ON[own] ?? [])].includes(other);
}

const imports = new Map();

function* faultsOf(file) {
  const part = partOf(file);
  if (!isHost(file) && !MAY_IMPORT[part.replace(/\/.*/, '/*')]) return yield `${part} is not in the import rule`;
  const text = fs.readFileSync(`src/${file}`, 'utf8');
  const options = { sourceType: 'module', plugins: ['typescript'], createImportExpressions: true };
  const mayNameAll = [...TABLES, ...MAY_NAME_RUNNERS].some((allowed) => file.startsWith(allowed));
  imports.set(file, []);
  for (const node of nodesOf(parse(text, options).program)) {
    const specifier = node.source?.value ?? (node.type === 'TSImportType' ? node.argument.value : undefined);
    if (specifier?.startsWith('.')) {
      const target = path.join(path.dirname(file), specifier).replace(/js$/, 'ts');
      imports.get(file).push(target);
      if (!mayImport(file, target)) yield `may not import ${target}`;
    } else if (
      specifier === 'node:child_process' &&
      node.importKind !== 'type' &&
      part !== 'process' &&
      !isHost(file)
    ) {
      yield 'only process/ and hosts start processes';
    } else if (specifier && part === 'core' && !['node:path', 'node:url'].includes(specifier)) {
      yield `core does no I/O, but imports ${specifier}`;
    }
    const words = { Identifier: node.name, StringLiteral: node.value, RegExpLiteral: node.pattern }[node.type];
    // A sentence for the user may mention a runner.
    const [, name] = RUNNER_NAME.exec(/^\S+$/.test(words ?? '') ? words : '') ?? [];
    if (name && !mayNameAll && part !== `runners/${name.toLowerCase()}`) {
      yield `line ${node.loc.start.line} names ${name}; ask the runner's description instead`;
    }
  }
  if (/\.runner\s*[!=]==\s*'/.test(text) && !part.startsWith('runners/')) yield "compares a runner's name";
  if (/process\.exitCode\s*=[^=]/.test(text) && part !== 'cli' && !isHost(file)) yield 'only cli/ sets the exit code';
}

const visited = new Set();

function* cyclesFrom(file, trail) {
  if (trail.includes(file)) return yield [...trail.slice(trail.indexOf(file)), file].join(' → ');
  if (visited.has(file)) return;
  visited.add(file);
  for (const target of imports.get(file) ?? []) yield* cyclesFrom(target, [...trail, file]);
}

const faults = files.flatMap((file) => [...faultsOf(file)].map((fault) => `src/${file}: ${fault}`));
faults.push(...files.flatMap((file) => [...cyclesFrom(file, [])]).map((cycle) => `cycle: ${cycle}`));
for (const fault of new Set(faults)) console.error(fault);
process.exitCode = Number(faults.length > 0);
