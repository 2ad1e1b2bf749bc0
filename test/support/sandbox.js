// A throw-away project on disk, and the real command to run in it.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

export const REPOSITORY = fileURLToPath(new URL('../..', import.meta.url));
export const BIN = path.join(REPOSITORY, 'bin/paralane.js');

/** Variables of whatever runs these tests, which would change the run under test. */
const OUTER = /^(NODE_TEST_CONTEXT|NODE_EXTRA_CA_CERTS|FORCE_COLOR|CI|GITHUB_.*|npm_.*)$/;

class Sandbox {
  #started = [];

  constructor(t) {
    this.home = fs.realpathSync.native(fs.mkdtempSync(path.join(os.tmpdir(), 'paralane-test-')));
    this.root = path.join(this.home, 'project');
    t.after(async () => {
      for (const { child } of this.#started) child.kill('SIGKILL');
      await Promise.all(this.#started.map(({ ended }) => ended));
      fs.rmSync(this.home, { recursive: true, force: true, maxRetries: 10 });
    });
  }

  path(name) {
    return path.resolve(this.root, name);
  }

  /** Writes files from a map of path to text, bytes, or a value for JSON. */
  write(files) {
    for (const [name, content] of Object.entries(files)) {
      const isRaw = typeof content === 'string' || content instanceof Uint8Array;
      fs.mkdirSync(path.dirname(this.path(name)), { recursive: true });
      fs.writeFileSync(this.path(name), isRaw ? content : JSON.stringify(content));
    }
  }

  read(name) {
    return fs.readFileSync(this.path(name), 'utf8');
  }

  has(name) {
    return fs.existsSync(this.path(name));
  }

  /** What the project's code has passed to `trace()`, or appended as JSON lines to the file in $TRACE. */
  traces() {
    return this.has('../trace') ? this.read('../trace').split('\n').slice(0, -1).map(JSON.parse) : [];
  }

  clearTraces() {
    fs.rmSync(this.path('../trace'), { force: true });
  }

  git(...args) {
    const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.com', '-c', 'init.defaultBranch=main'];
    return execFileSync('git', [...identity, ...args], { cwd: this.root, encoding: 'utf8', stdio: 'pipe' });
  }

  /** The environment of a run in here. */
  env(extra) {
    const inherited = Object.entries(process.env).filter(([name]) => !OUTER.test(name));
    return { ...Object.fromEntries(inherited), NO_COLOR: '1', TRACE: this.path('../trace'), ...extra };
  }

  /** Starts paralane. `stdout` and `stderr` grow as it prints, and `ended` resolves when it has exited. */
  start(args, { env, cwd = '.' } = {}) {
    const child = spawn(process.execPath, [BIN, ...args], { cwd: this.path(cwd), env: this.env(env) });
    const run = { child, stdout: '', stderr: '' };
    for (const stream of ['stdout', 'stderr']) {
      child[stream].setEncoding('utf8').on('data', (text) => {
        run[stream] += text;
      });
    }
    run.ended = once(child, 'close').then(([code, signal]) => {
      return { code, signal, stdout: run.stdout, stderr: run.stderr, output: run.stdout + run.stderr };
    });
    this.#started.push(run);
    return run;
  }

  /** Runs paralane, expects an exit code, and adds the JSON report, `files` by path and `outcomes` by path. */
  async run(args = [], { exit = 0, ...options } = {}) {
    const reportFile = this.path(`../report-${this.#started.length}.json`);
    const at = args.includes('--') ? args.indexOf('--') : args.length;
    const ended = await this.start(args.toSpliced(at, 0, `--json=${reportFile}`), options).ended;
    assert.equal(ended.code, exit, `Exit code ${ended.code} from: paralane ${args.join(' ')}\n${ended.output}`);
    if (!this.has(reportFile)) return ended;
    const report = JSON.parse(this.read(reportFile));
    const byPath = (pick) => Object.fromEntries(report.files.map((file) => [file.path, pick(file)]));
    return { ...ended, report, files: byPath((file) => file), outcomes: byPath((file) => file.outcome) };
  }

  /** Expects exit code 2 with this cause on stderr, and no stack trace. */
  async refuses(args, cause, options) {
    const { code, stderr, output } = await this.start(args, options).ended;
    assert.equal(code, 2, output);
    assert.match(stderr, cause);
    assert.doesNotMatch(stderr, /\n\s+at /);
  }
}

/** A project with these files, in which paralane and the named dev dependencies of this repository are installed. */
export function sandbox(t, files = {}, packages = []) {
  const box = new Sandbox(t);
  const devDependencies = Object.fromEntries(packages.map((name) => [name, '*']));
  box.write({ 'package.json': { private: true, devDependencies }, '.gitignore': 'node_modules\n', ...files });
  const installed = packages.map((name) => [name, fs.realpathSync(path.join(REPOSITORY, 'node_modules', name))]);
  for (const [name, target] of [['paralane', REPOSITORY], ...installed]) {
    const link = box.path(`node_modules/${name}`);
    fs.mkdirSync(path.dirname(link), { recursive: true });
    fs.symlinkSync(target, link, 'junction');
  }
  return box;
}

export async function waitFor(what, condition) {
  const deadline = Date.now() + 90_000;
  while (!(await condition())) {
    assert.ok(Date.now() < deadline, `Still waiting for ${what}`);
    await sleep(20);
  }
}

/** A zombie has ended, though no one has collected it yet. */
export function isRunning(pid) {
  try {
    if (process.platform === 'win32') return process.kill(pid, 0);
    return !execFileSync('ps', ['-o', 'stat=', '-p', String(pid)], { encoding: 'utf8' }).includes('Z');
  } catch {
    return false;
  }
}
