// @requires-command podman
// @requires-os linux
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { after, before, test } from 'node:test';
import { sandbox, waitFor } from '../../support/sandbox.js';
import { nodeTest } from '../../support/sources.js';
import { importImage, podman, RUN_ARGS } from './image.js';

const IMAGE = `localhost/paralane-test-${process.pid}`;
const LABEL = `paralane.test=${process.pid}`;

const containers = () => podman('ps', '--all', '--quiet', `--filter=label=${LABEL}`).split('\n').filter(Boolean);
const removeContainers = () => containers().map((id) => podman('rm', '--force', id));

before(() => importImage(IMAGE));
after(() =>
  podman(
    'rmi',
    '--force',
    ...new Set(podman('images', '--quiet', `--filter=label=${LABEL}`).split('\n').filter(Boolean)),
    IMAGE,
  ),
);

function configure(box, container, more) {
  const common = { engine: 'podman', image: IMAGE, args: [...RUN_ARGS, `--label=${LABEL}`] };
  box.write({ 'paralane.config.json': { container: { ...common, ...container }, ...more } });
}

function project(t, files, container, more) {
  t.after(removeContainers);
  const box = sandbox(t, files);
  configure(box, container, more);
  return box;
}

/** Passes only in the image, and notes which container it is in. */
const INSIDE = nodeTest(`test('is inside', () => {
  fs.writeFileSync('seen.json', JSON.stringify([require('node:os').hostname(), fs.readFileSync('/etc/image', 'utf8'), process.env.STAGE]));
  assert.equal(require('../src/sum.js')(1, 2), 3);
});`);
const FILES = { 'test/inside.test.js': INSIDE, 'src/sum.js': 'module.exports = (a, b) => a + b;\n' };
const seen = (box) => JSON.parse(box.read('seen.json'));

test("a full run has the host's paths in results and reports, and leaves no container", async (t) => {
  const reads = nodeTest(`test('reads a mount', () => assert.equal(fs.readFileSync('/data/word', 'utf8'), 'other'));`);
  const box = project(
    t,
    { ...FILES, 'test/mount.test.js': reads, '../data/word': 'word' },
    { mounts: ['../data:/data:ro'], env: { STAGE: 'a b' } },
  );
  const { outcomes, files } = await box.run(['coverage', '--raw=../raw.json', '--html=../html', '--lcov=lcov.info'], {
    exit: 1,
  });

  assert.deepEqual(outcomes, { 'test/inside.test.js': 'passed', 'test/mount.test.js': 'failed' });
  const { error } = files['test/mount.test.js'].tests[0];
  assert.match(error.message, /word/);
  assert.ok(error.stack.includes(box.path('test/mount.test.js')));
  assert.deepEqual(seen(box).slice(1), ['imported', 'a b']);
  assert.deepEqual(Object.keys(JSON.parse(box.read('../raw.json'))), [box.path('src/sum.js')]);
  assert.ok(box.has('../html/index.html') && box.has('lcov.info'));
  assert.deepEqual(containers(), []);
});

test('filtered runs share a container, until its config changes or it is stopped', async (t) => {
  const box = project(t, FILES);
  await box.run(['inside']);
  const [first] = seen(box);
  const api = `require('paralane').run({ filters: ['inside'] }).then((report) => console.log(report.counts.passed))`;
  box.write({ 'seen.json': '' });
  assert.match(
    execFileSync(process.execPath, ['-e', api], { cwd: box.root, env: box.env(), encoding: 'utf8' }),
    /^1$/m,
  );
  assert.equal(seen(box)[0], first);
  assert.equal((await box.start(['list']).ended).stdout, 'test/inside.test.js\n');
  await box.refuses(['--testsuite=nope'], /no test suite named "nope"/);

  box.write({ Dockerfile: `FROM ${IMAGE}\nLABEL ${LABEL}\nCOPY built /etc/image\n`, built: 'built' });
  configure(box, { image: undefined, dockerfile: 'Dockerfile' });
  await box.run(['inside']);
  assert.equal(seen(box)[1], 'built');
  assert.equal(containers().length, 1);

  assert.match((await box.start(['--container-stop']).ended).stdout, /Removed/);
  assert.deepEqual(containers(), []);
});

test('watch sends each run into the same container', async (t) => {
  const box = project(t, FILES);
  const run = box.start(['watch']);
  await waitFor('the first verdict', () => /Tests: 1 passed/.test(run.stdout));
  const [first] = seen(box);
  box.write({ 'src/sum.js': 'module.exports = (a, b) => a - b;\n' });
  await waitFor('the second verdict', () => /Tests: 0 passed, 1 failed/.test(run.stdout));
  assert.equal(seen(box)[0], first);
  run.child.kill('SIGTERM');
  await run.ended;
  assert.equal(containers().length, 1);
});

test('however the run ends, nothing runs on inside', async (t) => {
  const waits = nodeTest(`test('waits', async () => {
    require('node:child_process').spawn(process.execPath, ['-e', 'setInterval(() => {}, 1000)'], { detached: true });
    fs.writeFileSync('started', ''); await delay(600000);
  });`);
  const box = project(t, { 'test/waits.test.js': waits }, {}, { teardown: 'echo > torn-down' });
  const whileWaiting = async (act) => {
    for (const name of ['started', 'report.json']) fs.rmSync(box.path(name), { force: true });
    const run = box.start(['waits', '--json=report.json']);
    await waitFor('the test to start', () => box.has('started') || run.child.exitCode !== null);
    act(run.child);
    return run.ended;
  };
  const isIdle = () => !/node/.test(podman('top', containers()[0], 'args'));
  const outcome = () => JSON.parse(box.read('report.json')).files[0].outcome;

  assert.equal((await whileWaiting((child) => child.kill('SIGTERM'))).code, 143);
  assert.ok(box.has('torn-down'));
  assert.equal(outcome(), 'not-run');
  await waitFor('the container to be idle', isIdle);

  await whileWaiting((child) => child.kill('SIGKILL'));
  await waitFor('the container to be idle', isIdle);

  const lost = await whileWaiting(removeContainers);
  assert.equal(lost.code, 1, lost.output);
  assert.match(lost.output, /ended without a verdict/);
  assert.equal(outcome(), 'not-run');
});

test('a container that cannot be had is bad usage', async (t) => {
  const box = project(t, FILES);
  const cases = [
    [{ image: undefined }, /needs an image/],
    [{ image: 'localhost/paralane-absent' }, /could not start a container[\s\S]*paralane-absent/],
    [{ engine: './no-engine' }, /no-engine, which is not installed/],
    [{ mounts: ['src'] }, /"src" in "container.mounts" is no mount/],
    [{ mounts: ['gone:/gone'] }, /gone, which "container.mounts" names, does not exist/],
    [{ image: undefined, dockerfile: 'Nofile' }, /Nofile does not exist/],
  ];
  for (const [container, cause] of cases) {
    configure(box, container);
    await box.refuses([], cause);
  }
});
