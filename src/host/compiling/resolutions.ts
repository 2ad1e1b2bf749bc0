// Finding a dependency's own modules takes a new process about as long as compiling them. Within one run the answers
// can't change, so each process leaves them in the run's scratch folder for the next.
import fs from 'node:fs';
import Module from 'node:module';
import path from 'node:path';
import { parse, stringify } from '../natives.js';
import type { Probe } from '../probe.js';

type Resolve = (request: string, parent: NodeJS.Module | undefined, isMain: boolean, options?: unknown) => string;

const { lstatSync, realpathSync, existsSync, readFileSync, writeFileSync, renameSync } = fs;
const loader = Module as unknown as { _resolveFilename: Resolve };

/** Fewer new resolutions than this don't pay for writing the file. */
const MIN_NEW_ANSWERS = 5;

/** Tells whether a file is in the project's own node_modules. Packages that tests install or make lie deeper. */
export function installedUnder(root: string): (file: string) => boolean {
  const marker = `${path.sep}node_modules${path.sep}`;
  return (file) => {
    const at = file.indexOf(marker);
    return (
      at >= 0 &&
      `${root}${path.sep}`.startsWith(file.slice(0, at + 1)) &&
      !root.startsWith(file.slice(0, at + marker.length))
    );
  };
}

const realFolders = new Map<string, boolean>();

/** The answer to the commonest request, a relative path to a file with no symlink on the way, in a third of the time. */
function plainFile(from: string, request: string): string | undefined {
  if (!/^\.\.?\/.*[^./]$/.test(request)) return undefined;
  const target = path.resolve(from, request);
  const folder = path.dirname(target);
  try {
    if (!realFolders.has(folder)) realFolders.set(folder, realpathSync.native(folder) === folder);
    for (const file of realFolders.get(folder) ? [target, `${target}.js`] : []) {
      const stats = lstatSync(file, { throwIfNoEntry: false });
      if (stats && !stats.isDirectory()) return stats.isFile() ? file : undefined;
    }
  } catch {
    // Node explains what is missing.
  }
  return undefined;
}

/** Answers that the processes of a run leave for each other, in a file of its scratch folder. */
export class SharedAnswers<Answer> implements Probe {
  readonly #file: string;
  /** Export conditions, symlink handling and search paths all come from these settings. */
  readonly #settingsKey = `${process.execArgv} ${process.env.NODE_OPTIONS} ${process.env.NODE_PATH}`;
  #answers = new Map<string, Answer>();
  #newAnswers = 0;

  constructor(file: string) {
    this.#file = file;
    try {
      const stored = existsSync(file) ? parse(readFileSync(file, 'utf8')) : undefined;
      if (stored?.settingsKey === this.#settingsKey) this.#answers = new Map(stored.answers);
    } catch {
      // Without stored resolutions, Node resolves the modules itself.
    }
  }

  get(key: string): Answer | undefined {
    return this.#answers.get(key);
  }

  add(key: string, answer: Answer): void {
    this.#answers.set(key, answer);
    this.#newAnswers++;
  }

  flush(): [] {
    try {
      if (this.#newAnswers < MIN_NEW_ANSWERS) return [];
      this.#newAnswers = 0;
      const draft = `${this.#file}.${process.pid}`;
      writeFileSync(draft, stringify({ settingsKey: this.#settingsKey, answers: [...this.#answers] }));
      renameSync(draft, this.#file);
    } catch {
      // The next process resolves the modules again.
    }
    return [];
  }
}

/** Shares the resolutions of `require` among the processes of a run. Call it before any user code loads. */
export function shareResolutions(root: string, scratchDir: string): Probe {
  const answers = new SharedAnswers<string>(path.join(scratchDir, 'resolutions.json'));
  const isInstalled = installedUnder(root);
  const { _resolveFilename: resolve } = loader;
  loader._resolveFilename = function (request, parent, isMain, options) {
    const isCacheable =
      options === undefined && parent?.filename && isInstalled(parent.filename) && !path.isAbsolute(request);
    if (!isCacheable) return resolve.call(this, request, parent, isMain, options);
    const key = `${parent.path}\0${request}\0${parent.paths?.length}`;
    const known = answers.get(key);
    if (known) return known;
    const found = plainFile(parent.path, request) ?? resolve.call(this, request, parent, isMain, options);
    if (isInstalled(found)) answers.add(key, found);
    return found;
  };
  return answers;
}
