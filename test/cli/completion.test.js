import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { test } from 'node:test';
import { sandbox } from '../support/sandbox.js';

async function shellWithCompletion(t, shell) {
  const box = sandbox(t);
  box.write({ script: (await box.start(['completion', shell]).ended).stdout });
  const options = { cwd: box.root, encoding: 'utf8', env: { ...process.env, HOME: box.home } };
  return (...args) => execFileSync(shell, args, options).trim();
}

test("bash completes commands, each command's own flags, and their values", async (t) => {
  const bash = await shellWithCompletion(t, 'bash');
  const offer = 'source ./script; COMP_WORDS=(paralane "$@") COMP_CWORD=$#; _paralane; echo "${COMPREPLY[*]}"';
  const offered = (...words) => bash('-c', offer, 'bash', ...words);
  assert.equal(offered('co'), 'coverage completion');
  assert.equal(offered('--chu'), '--chunk-size=');
  assert.deepEqual([offered('--lc'), offered('coverage', '--lc')], ['', '--lcov=']);
  assert.deepEqual([offered('--sort', '=', 'r'), offered('--sort', '=')], ['random', 'longest name random']);
  assert.equal(offered('daemon', 'sto'), 'stop');
});

test('fish completes them too, and zsh accepts its script', async (t) => {
  const fish = await shellWithCompletion(t, 'fish');
  const offered = (line) => fish('--no-config', '-c', `source ./script; complete -C 'paralane ${line}'`).split('\t')[0];
  assert.deepEqual(['--sort=r', 'coverage --lc', 'completion z'].map(offered), ['--sort=random', '--lcov', 'zsh']);
  const zsh = await shellWithCompletion(t, 'zsh');
  assert.equal(zsh('-fc', 'compdef() { echo $2 }; source ./script'), 'paralane');
});
