// Enforces the import rule of docs/architecture.md.
import fs from 'node:fs';
import path from 'node:path';

const STAGES = {
  core: [],
  protocol: ['core'],
  process: ['core'],
  config: ['core'],
  storage: ['core'],
  requirements: ['core', 'process'],
  child: ['core', 'protocol'],
  plan: ['core', 'config', 'process', 'requirements'],
  adapters: ['core', 'protocol', 'config'],
  engine: ['core', 'protocol', 'process'],
  coverage: ['core', 'protocol', 'config', 'storage'],
  reporters: ['core'],
  bisect: ['core'],
  cache: ['core', 'protocol', 'config', 'process', 'storage'],
  shards: ['core', 'protocol', 'config', 'storage'],
  queue: ['core', 'protocol', 'config'],
  container: ['core', 'config', 'process', 'storage'],
  watch: ['core', 'config', 'process'],
  daemon: ['core', 'config', 'process', 'storage'],
};
const MAY_IMPORT = {
  ...STAGES,
  run: Object.keys(STAGES),
  cli: [...Object.keys(STAGES), 'run'],
  index: [...Object.keys(STAGES), 'run'],
};

const partOf = (file) => path.relative('src', file).split(path.sep)[0].replace(/\..*/, '');

function* faults(file) {
  const part = partOf(file);
  if (!MAY_IMPORT[part]) return yield `${part} is not in the import rule`;
  const text = fs.readFileSync(file, 'utf8');
  for (const [statement, target] of text.matchAll(/(?:^import type [^;]*?from |from |^import |import\()'([^']+)'/gm)) {
    const typeOnly = statement.startsWith('import type');
    if (target.startsWith('.')) {
      const other = partOf(path.join(path.dirname(file), target));
      if (other !== part && !MAY_IMPORT[part].includes(other)) yield `${part} may not import ${other}`;
    } else if (target === 'node:child_process' && !typeOnly && !['process', 'child'].includes(part)) {
      yield 'only process/ spawns';
    } else if (part === 'core' && !['node:path', 'node:url'].includes(target)) {
      yield `core does no I/O, but imports ${target}`;
    }
  }
  if (/process\.exitCode\s*=[^=]/.test(text) && !['cli', 'child'].includes(part)) yield 'only cli/ sets the exit code';
}

const files = fs.readdirSync('src', { recursive: true }).filter((name) => /\.m?ts$/.test(name));
for (const file of files.map((name) => path.join('src', name))) {
  for (const fault of faults(file)) {
    console.error(`${file}: ${fault}`);
    process.exitCode = 1;
  }
}
