// What the shared queue costs for each file, with files that do nothing, and where that would lead at scale.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { megabytes, seconds } from './figures.js';

const WORKERS = 8;
/** The difference between two sizes leaves out start-up. */
const [FEW_FILES, MANY_FILES] = [200, 1200];
const LARGE = { machines: 100, pipelines: 4, files: 100_000 };

/** A process's own CPU time, without that of the tests that it starts. */
const CPU_METER = `process.on('exit', () => {
  const { user, system } = process.cpuUsage();
  console.error('cpu', (user + system) / 1000);
});`;

async function startRedis(cwd) {
  const probe = net.createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const port = String(probe.address().port);
  await new Promise((resolve) => probe.close(resolve));
  const server = spawn('redis-server', ['--bind', '127.0.0.1', '--port', port, '--save', ''], { cwd });
  await new Promise((resolve, reject) => {
    server.on('error', reject).on('exit', () => reject(new Error('redis-server did not start.')));
    server.stdout.on('data', (text) => text.includes('Ready to accept') && resolve());
  });
  const info = () => {
    const text = execFileSync('redis-cli', ['-h', '127.0.0.1', '-p', port, 'info'], { encoding: 'utf8' });
    const field = (name) => Number(new RegExp(`^${name}:([\\d.]+)`, 'm').exec(text)[1]);
    return {
      cpuMs: 1000 * (field('used_cpu_sys') + field('used_cpu_user')),
      peakMb: field('used_memory_peak') / 2 ** 20,
    };
  };
  return { server, info, url: `redis://127.0.0.1:${port}` };
}

function emptySuite(cwd, count) {
  const suites = { empty: { runner: 'command', command: ['true', '{file}'], include: ['test/*'] } };
  fs.mkdirSync(path.join(cwd, 'test'));
  fs.writeFileSync(path.join(cwd, 'paralane.config.json'), JSON.stringify({ suites }));
  fs.writeFileSync(path.join(cwd, 'meter.cjs'), CPU_METER);
  for (let i = 0; i < count; i++) fs.writeFileSync(path.join(cwd, 'test', `${i}.txt`), '');
  return cwd;
}

async function sample(bench, redis, count) {
  const cwd = emptySuite(bench.scratch(), count);
  const paralane = async (...args) => {
    const run = await bench.time(process.execPath, ['--require=./meter.cjs', bench.bin, ...args], { cwd });
    const isWhole = args[0] === 'worker' || run.stdout.includes(`Tests: ${count} passed`);
    if (run.code !== 0 || !isWhole) throw new Error(`paralane ${args.join(' ')} failed:\n${run.stdout}${run.stderr}`);
    return { ...run, cpuMs: Number(/cpu ([\d.]+)/.exec(run.stderr)[1]) };
  };
  const local = await paralane(`--parallel=${WORKERS}`);
  const queue = [`--queue=${redis.url}`, `--run-id=${count}`];
  const before = redis.info();
  const [coordinator, ...workers] = await Promise.all([
    paralane('run', ...queue),
    ...Array.from({ length: WORKERS }, () => paralane('worker', '--parallel=1', ...queue)),
  ]);
  return {
    wallMs: 1000 * (coordinator.seconds - local.seconds),
    coordinatorMs: coordinator.cpuMs,
    workerMs: workers.reduce((sum, { cpuMs }) => sum + cpuMs, 0) - local.cpuMs,
    redisMs: redis.info().cpuMs - before.cpuMs,
  };
}

export async function measure(bench) {
  const redis = await startRedis(bench.scratch());
  try {
    const [few, many] = [await sample(bench, redis, FEW_FILES), await sample(bench, redis, MANY_FILES)];
    const perFile = (field) => (many[field] - few[field]) / (MANY_FILES - FEW_FILES);
    const row = (what, field) => [what, `${perFile(field).toFixed(2)} ms`];
    const [limit, limitMs] = [
      ['the coordinator', perFile('coordinatorMs')],
      ['Redis', perFile('redisMs')],
    ].sort(([, a], [, b]) => b - a)[0];
    const { machines, pipelines, files } = LARGE;
    return {
      title: `The shared queue, with ${WORKERS} local workers`,
      columns: ['Cost', 'For each file'],
      rows: [
        row(`Wall time, over a local run on ${WORKERS} pipelines`, 'wallMs'),
        row("The workers' CPU time, over that of a local run", 'workerMs'),
        row("The coordinator's CPU time", 'coordinatorMs'),
        row("Redis's CPU time", 'redisMs'),
      ],
      notes: [
        `The files are generated, and each runs \`true\`. Redis's memory peaked at ${megabytes(redis.info().peakMb)}.`,
        `An estimate, not a measurement: the first limit is the one thread of ${limit}, at about ` +
          `${Math.round(100 / limitMs) * 10} files a second. ${files.toLocaleString('en')} files then take at least ` +
          `${seconds((files * limitMs) / 1000)}, and ${machines} machines of ${pipelines} pipelines stay busy while ` +
          `the average file takes more than ${seconds((machines * pipelines * limitMs) / 1000)}. The coordinator ` +
          'reads one report at a time, so add one round trip to Redis for each file; coverage costs more again.',
      ],
    };
  } finally {
    redis.server.kill();
  }
}
