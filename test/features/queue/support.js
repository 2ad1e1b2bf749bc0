// A Redis of the test's own, and a project whose files wait until the test lets them go.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import net from 'node:net';
import os from 'node:os';
import { sandbox, waitFor } from '../../support/sandbox.js';
import { nodeTest } from '../../support/sources.js';

/** A worker is given up after 3 s of silence, the least there is. */
export const QUICK = '--queue-timeout=9s';

export async function freePort() {
  const server = net.createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

export async function startRedis(t, { password, port } = {}) {
  const chosen = port ?? (await freePort());
  const args = [
    '--bind',
    '127.0.0.1',
    '--port',
    chosen,
    '--save',
    '',
    ...(password ? ['--requirepass', password] : []),
  ];
  const child = spawn('redis-server', args.map(String), { cwd: os.tmpdir(), stdio: ['ignore', 'pipe', 'ignore'] });
  const exited = once(child, 'exit');
  const kill = () => child.kill('SIGKILL') && exited;
  t.after(kill);
  let log = '';
  child.stdout.on('data', (text) => {
    log += text;
  });
  await waitFor('Redis to start', () => log.includes('Ready to accept') || child.exitCode !== null);
  // Another test took the port first.
  if (child.exitCode !== null) return startRedis(t, { password, port });

  const ask = (...words) => {
    const env = { ...process.env, ...(password && { REDISCLI_AUTH: password }) };
    return execFileSync('redis-cli', ['-h', '127.0.0.1', '-p', String(chosen), ...words], { env, encoding: 'utf8' });
  };
  const keysThat = (condition) => {
    const script = `local found = {}
      for _, key in ipairs(redis.call('KEYS', '*')) do if ${condition} then table.insert(found, key) end end
      return found`;
    return ask('EVAL', script, '0').split('\n').filter(Boolean);
  };
  return {
    ...{ child, kill, ask, port: chosen },
    url: `redis://${password ? `:${encodeURIComponent(password)}@` : ''}127.0.0.1:${chosen}`,
    keys: () => keysThat('true'),
    lastingKeys: () => keysThat(`redis.call('TTL', key) == -1`),
  };
}

/** Traces its start and its end, and in between waits for `open(name)` or `open('all')`. */
export const gate = (name) => `
  trace({ start: '${name}', on: process.env.WORKER, pid: process.pid });
  while (!fs.existsSync('open-${name}') && !fs.existsSync('open-all')) await delay(20);
  trace({ end: '${name}', on: process.env.WORKER });`;

export const gated = (name, more = '') => nodeTest(`test('waits', async () => { ${gate(name)} ${more} });`);

export async function queueProject(t, files, { packages, password } = {}) {
  const box = sandbox(t, files, packages);
  const redis = await startRedis(t, { password });
  const queue = [`--queue=${redis.url}`, '--run-id=build 7'];
  const starts = () => box.traces().filter((entry) => entry.start);
  return {
    ...{ box, redis, queue, starts },
    open: (name) => box.write({ [`open-${name}`]: '' }),
    started: (count) => waitFor(`${count} files to start`, () => starts().length >= count),
    /** Resolves once it is connected, so that a slow start never counts against a timeout. */
    async worker(name, args = ['--parallel=1'], { from = box, env } = {}) {
      const run = from.start(['worker', ...queue, ...args], {
        env: { WORKER: name, TRACE: box.path('../trace'), ...env },
      });
      await waitFor(`worker ${name}`, () => run.stdout.includes('Waiting for the run') || run.child.exitCode !== null);
      return run;
    },
    /** Starts the coordinator. `verdict` resolves to its exit, its report, and `files` and `outcomes` by name. */
    coordinator(...args) {
      const run = box.start([...args, ...queue, '--sort=name', '--json=../report.json']);
      run.verdict = run.ended.then((ended) => {
        const report = box.has('../report.json') ? JSON.parse(box.read('../report.json')) : { files: [] };
        const byName = (pick) =>
          Object.fromEntries(report.files.map((file) => [/(\w+)\.test/.exec(file.path)[1], pick(file)]));
        return { ...ended, report, files: byName((file) => file), outcomes: byName((file) => file.outcome) };
      });
      return run;
    },
  };
}
