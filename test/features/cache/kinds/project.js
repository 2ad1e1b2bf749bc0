// A generated project, with a test file for each kind of input. A kind has:
// - `check`: an expression that is true at first, and `top`: text for the start of its test file;
// - `files`: what the check and the runner's config need. A `*` in a path is the name of the test file;
// - `edit`: the files and `$VARIABLES` that make the check false. A function maps the old text, and `undefined` removes;
// - `isKept`: a shared process may keep what the check has loaded, and not read it again for a later file.
import fs from 'node:fs';
import path from 'node:path';
import { sandbox } from '../../../support/sandbox.js';

export const link = (target) => ({ target });
export const swap = (from, to) => (text) => text.replace(from, to);

export class KindsProject {
  #runner;
  #names;
  #state = {};

  /** `names` has, for each kind that gets test files, their names. */
  constructor(t, runner, names) {
    [this.#runner, this.#names] = [runner, names];
    this.runnerName = runner.name;
    this.box = sandbox(t, {}, runner.packages);
    this.edit([]);
  }

  get env() {
    const variables = Object.entries(this.#state).filter(([name]) => name.startsWith('$'));
    return { ...this.#runner.env, ...Object.fromEntries(variables.map(([name, value]) => [name.slice(1), value])) };
  }

  testsOf(kind) {
    return this.#names[kind].map(this.#runner.testPath);
  }

  /** Whether git can see the edit of a kind. */
  isInGit(kind) {
    return !Object.keys(this.#runner.kinds[kind].edit).some((name) => /^(\$|node_modules|vendor)/.test(name));
  }

  /** Puts the project in the state where the edits of just these kinds are made. */
  edit(kinds) {
    const { files, kinds: table, testPath, testText } = this.#runner;
    const state = { ...files };
    const apply = (kind, changes = {}) => {
      for (const [pattern, value] of Object.entries(changes)) {
        const names = pattern.includes('*')
          ? (this.#names[kind] ?? []).map((name) => pattern.replace('*', name))
          : [pattern];
        for (const name of names) state[name] = typeof value === 'function' ? value(state[name]) : value;
      }
    };
    for (const [kind, { files: own, check, top }] of Object.entries(table)) {
      apply(kind, own);
      for (const name of this.#names[kind] ?? []) state[testPath(name)] = testText(name, check, top);
    }
    for (const kind of kinds) apply(kind, table[kind].edit);
    for (const name of Object.keys({ ...this.#state, ...state })) {
      if (!name.startsWith('$') && state[name] !== this.#state[name]) this.#write(name, state[name]);
    }
    this.#state = state;
  }

  #write(name, value) {
    const file = this.box.path(name);
    fs.rmSync(file, { force: true });
    fs.mkdirSync(path.dirname(file), { recursive: true });
    if (typeof value === 'string') fs.writeFileSync(file, value);
    else if (value) fs.symlinkSync(value.target, file);
    else for (let at = path.dirname(file); fs.readdirSync(at).length === 0; at = path.dirname(at)) fs.rmdirSync(at);
  }
}
