// The tests that every runner with records of inputs passes.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import fc from 'fast-check';
import { Digests } from '#src/features/cache/digests.js';
import { PassStore } from '#src/features/cache/pass-store.js';
import { coveredLines } from '../../../runners/module-runners.js';
import { KindsProject } from './project.js';

const SEED = Number(process.env.REPLAY_SEED ?? 1);
const RUNS = Number(process.env.REPLAY_RUNS ?? 1);
const ROUNDS = Number(process.env.REPLAY_ROUNDS ?? 1);
const FIRST_MODE = Number(process.env.REPLAY_MODE ?? 0);

/** Scenarios take these in turn. */
const MODES = [['--fast'], [], ['coverage', '--fast'], ['coverage']];

const pathsOf = (files, isWanted) => files.filter(isWanted).map((file) => file.path);
const hasFailed = (file) => file.outcome !== 'passed';

async function run(project, args, env) {
  const { box, runnerName } = project;
  const options = [...args, `--runner=${runnerName}`, '--parallel=1', '--json=../report'];
  if (args.includes('coverage')) options.push('--include=src/**', '--lcov=../lcov');
  const { code, output } = await box.start(options, { env: { ...project.env, ...env } }).ended;
  assert.ok(code <= 1, output);
  const lines = args.includes('coverage') ? coveredLines(box.read('../lcov')) : {};
  // How often a module loads depends on which files share a process.
  const covered = Object.entries(lines).map(([file, counts]) => [file, Object.keys(counts).filter((at) => counts[at])]);
  return { code, output, covered: Object.fromEntries(covered), files: JSON.parse(box.read('../report')).files };
}

/** Runs with a state folder of this name's own, so that no run learns of an edit from another. */
async function runAs(project, name, args) {
  const [state, kept] = [project.box.path('.paralane'), project.box.path(`../state-${name}`)];
  if (fs.existsSync(kept)) fs.renameSync(kept, state);
  const result = await run(project, args);
  fs.renameSync(state, kept);
  return result;
}

/** Which kinds have test files, and how many; and for each round, the kinds whose edit is made or undone. */
function scenarios(runner) {
  return (runner.randomKinds ?? fc.constant({})).chain((random) => {
    const chosen = fc.shuffledSubarray(Object.keys(runner.kinds), { minLength: 3, maxLength: 3 });
    return chosen.chain((fixed) => {
      const kinds = [...fixed, ...Object.keys(random)];
      const toggled = fc.shuffledSubarray(kinds, { minLength: 1, maxLength: 2 });
      return fc.record({
        random: fc.constant(random),
        names: fc.constant(Object.fromEntries(kinds.map((kind, at) => [kind, at ? [kind] : [kind, `${kind}Twin`]]))),
        rounds: fc
          .array(toggled, { minLength: ROUNDS - 1, maxLength: ROUNDS - 1 })
          .map((rest) => [fixed.slice(0, 1), ...rest]),
      });
    });
  });
}

async function checkScenario(t, runner, { random, names, rounds }, mode) {
  const project = new KindsProject(t, { ...runner, kinds: { ...runner.kinds, ...random } }, names);
  const { box } = project;
  const plain = mode.filter((arg) => arg !== 'coverage');
  for (const args of [['init'], ['add', '.'], ['commit', '-m', 'Start']]) box.git(...args);
  for (const [name, args] of Object.entries({ cache: [...mode, '--cache'], changed: plain })) {
    const { code, output } = await runAs(project, name, args);
    assert.equal(code, 0, output);
  }
  // The full run then finds compiled code, which spares time.
  fs.cpSync(box.path('../state-changed'), box.path('../state-full'), { recursive: true });
  const edited = new Set();
  for (const toggled of rounds) {
    for (const kind of toggled) if (!edited.delete(kind)) edited.add(kind);
    project.edit([...edited]);
    const label = JSON.stringify({ seed: SEED, mode, names, toggled, edited: [...edited] });
    const cache = await runAs(project, 'cache', [...mode, '--cache']);
    const changed = await runAs(project, 'changed', [...plain, '--changed']);
    const full = await runAs(project, 'full', mode);

    const failed = pathsOf(full.files, hasFailed);
    const broken = [...edited].filter((kind) => kind in runner.kinds);
    for (const file of broken.flatMap((kind) => project.testsOf(kind))) assert.ok(failed.includes(file), label);
    const verdicts = ({ code, files, covered }) => [code, files.map((file) => [file.path, file.outcome]), covered];
    assert.deepEqual(verdicts(cache), verdicts(full), label);
    const unseen = broken.filter((kind) => !project.isInGit(kind)).flatMap((kind) => project.testsOf(kind));
    const isSeen = (file) => !unseen.includes(file);
    assert.deepEqual(pathsOf(changed.files, hasFailed).filter(isSeen), failed.filter(isSeen), label);
  }
}

/** For each kind, the test files whose stored pass its edit leaves valid. It needs no run for each. */
function unnoticedEdits(project, kinds) {
  const { records } = new PassStore(project.box.root);
  const facts = records.facts.filter(({ input }) => !path.isAbsolute(input.slice(1)));
  const digestsAfter = (edited) => {
    project.edit(edited);
    const [digests, { env }] = [new Digests(project.box.root), process];
    process.env = project.env;
    const all = new Map(facts.map((fact) => [fact, digests.of(fact.input)]));
    process.env = env;
    return all;
  };
  const before = digestsAfter([]);
  return kinds.flatMap((kind) => {
    const after = digestsAfter([kind]);
    const findChanged = records.finder((fact) => before.get(fact) !== after.get(fact));
    const valid = pathsOf([...records.entries.values()], (pass) => !findChanged(pass));
    return project.testsOf(kind).filter((file) => valid.includes(file));
  });
}

/** What GitHub Actions sets anew for each build. */
const build = (number) => ({
  ...{ CI: 'true', GITHUB_ACTIONS: 'true', GITHUB_REPOSITORY: 'acme/app', GITHUB_SHA: `${number}` },
  ...{ GITHUB_RUN_ID: `${number}`, GITHUB_WORKSPACE: `/build/${number}`, PWD: `/build/${number}` },
});

export function inputsSuite(runner) {
  test(`${runner.name}: every kind of input is recorded, and replays in a new checkout at another path`, async (t) => {
    const kinds = Object.keys(runner.kinds);
    // The twin finds loaded, in the shared process, what the first file has read.
    const names = kinds.map((kind) => [kind, runner.kinds[kind].isKept ? [kind, `${kind}Twin`] : [kind]]);
    const project = new KindsProject(t, runner, Object.fromEntries(names));
    const { box } = project;
    const first = await run(project, ['--fast', '--cache'], build(1));
    assert.equal(first.code, 0, first.output);

    const old = box.root;
    box.root = path.join(box.home, 'another checkout é');
    fs.cpSync(old, box.root, { recursive: true, verbatimSymlinks: true });
    fs.rmSync(old, { recursive: true });
    const second = await run(project, ['--fast', '--cache', '--debug'], build(2));
    assert.deepEqual(
      pathsOf(second.files, (file) => !file.cached),
      [],
      first.output,
    );
    assert.deepEqual(unnoticedEdits(project, kinds), []);
  });

  test(`${runner.name}: after random edits, --cache and --changed have the verdicts of a full run`, async (t) => {
    const all = fc.sample(scenarios(runner), { seed: SEED, numRuns: RUNS, unbiased: true });
    for (const [at, scenario] of all.entries())
      await checkScenario(t, runner, scenario, MODES[(FIRST_MODE + at) % MODES.length]);
  });
}
