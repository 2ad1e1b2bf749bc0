// Tries the first and the last release of each supported major version of the runners, and prints a table.
// Usage: node .tools/try-versions.js [runner[@version]…]
//
// Each release runs a small project under its own command, and under paralane by default, with --fast and with
// coverage. Verdicts and counts must agree. Releases are installed once, in $PARALANE_VERSIONS or the temporary folder.
import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import semver from 'semver';

const HOME = process.env.PARALANE_VERSIONS ?? path.join(os.tmpdir(), 'paralane-versions');
const PARALANE = fileURLToPath(new URL('../bin/paralane.js', import.meta.url));
const SOURCE = '(n) => {\n  if (n > 0) return 1;\n  if (n < 0) return -1;\n  return 0;\n};\n';

/** `script` prints `counts`, whose groups are named `passed` and `failed`. */
const RUNNERS = {
  vitest: {
    oldest: 3,
    // An early 4.0 gets the Vite of its time. From 5 on, Vite is a peer dependency.
    beside: (version) => [
      `@vitest/coverage-v8@${version}`,
      ...(semver.satisfies(version, '>=4.0.0 <4.0.16') ? ['vite@~7.1.0'] : []),
      ...(semver.major(version) >= 5 ? ['vite'] : []),
    ],
    script: 'vitest run --globals',
    counts: /Tests +(?<failed>\d+) failed \| (?<passed>\d+) passed/,
    isModule: true,
  },
  jest: { oldest: 29, script: 'jest', counts: /Tests: +(?<failed>\d+) failed, .*?(?<passed>\d+) passed/ },
  'react-scripts': {
    oldest: 5,
    script: 'react-scripts test --watchAll=false',
    counts: /Tests: +(?<failed>\d+) failed, .*?(?<passed>\d+) passed/,
    testFolder: 'src/__tests__',
  },
  mocha: { oldest: 10, script: 'mocha', counts: /(?<passed>\d+) passing.*?(?<failed>\d+) failing/s },
};

function releasesOf(name) {
  const all = JSON.parse(execFileSync('npm', ['view', name, 'versions', '--json'], { encoding: 'utf8' }));
  const stable = semver.sort(all.filter((one) => !semver.prerelease(one) && semver.major(one) >= RUNNERS[name].oldest));
  const majorAt = (index) => stable[index] && semver.major(stable[index]);
  return stable.filter((_, index) => majorAt(index) !== majorAt(index - 1) || majorAt(index) !== majorAt(index + 1));
}

function createProject(name, version) {
  const { script, isModule, beside, testFolder = 'test' } = RUNNERS[name];
  const folder = path.join(HOME, `${name}-${version}`);
  const source = path.posix.relative(testFolder, 'src/sign.js');
  const imports = isModule
    ? `import assert from 'node:assert'; import sign from '${source}';`
    : `const assert = require('node:assert'); const sign = require('${source}');`;
  const files = {
    'package.json': JSON.stringify({ private: true, type: isModule ? 'module' : undefined, scripts: { test: script } }),
    'src/sign.js': `${isModule ? 'export default' : 'module.exports ='} ${SOURCE}`,
    [`${testFolder}/a.test.js`]: `${imports} it('is positive', () => assert.equal(sign(2), 1)); it.skip('waits', () => {});`,
    [`${testFolder}/b.test.js`]: `${imports} describe('sign', () => { it('is negative', () => assert.equal(sign(-2), -1)); });`,
    [`${testFolder}/c.test.js`]: `${imports} it('fails', () => assert.equal(sign(2), 2));`,
  };
  for (const [file, text] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(folder, file)), { recursive: true });
    fs.writeFileSync(path.join(folder, file), text);
  }
  if (fs.existsSync(path.join(folder, 'node_modules/.package-lock.json'))) return folder;
  const flags = ['--no-save', '--ignore-scripts', '--legacy-peer-deps', '--no-audit', '--no-fund', '--silent'];
  execFileSync('npm', ['install', ...flags, `${name}@${version}`, ...(beside?.(version) ?? [])], { cwd: folder });
  return folder;
}

/** What is wrong with this release, if anything. */
function faultsOf(name, version) {
  const options = { cwd: createProject(name, version), encoding: 'utf8', env: { ...process.env, NO_COLOR: '1' } };
  const own = spawnSync('npm', ['test'], options);
  const expected = RUNNERS[name].counts.exec(own.stdout + own.stderr)?.groups;
  if (!expected) return [`its own command fails on Node ${process.versions.node}`];
  const read = (file) => fs.readFileSync(path.join(options.cwd, file), 'utf8');
  const modes = { default: [], '--fast': ['--fast'], coverage: ['coverage', '--fast', '--lcov=lcov.info'] };
  return Object.entries(modes).flatMap(([mode, args]) => {
    const run = spawnSync(
      process.execPath,
      [PARALANE, ...args, '--parallel=1', '--sort=name', '--json=report.json'],
      options,
    );
    const { counts, files } = run.status === 1 ? JSON.parse(read('report.json')) : {};
    const agrees = counts?.passed === Number(expected.passed) && counts.failed === Number(expected.failed);
    const isCovered = () => mode !== 'coverage' || /SF:src\/sign\.js.*DA:3,[1-9].*DA:4,0/s.test(read('lcov.info'));
    if (agrees && !files.some((file) => file.rerunAlone && file.outcome === 'passed') && isCovered()) return [];
    console.error(run.stdout + run.stderr);
    return [`differs with ${mode}`];
  });
}

console.log('| Runner | Release | Result |\n| --- | --- | --- |');
for (const given of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(RUNNERS)) {
  const [name, only] = given.split('@');
  for (const version of only ? [only] : releasesOf(name)) {
    const faults = faultsOf(name, version);
    if (faults.length > 0) process.exitCode = 1;
    console.log(`| ${name} | ${version} | ${faults.join(', ') || 'agrees'} |`);
  }
}
