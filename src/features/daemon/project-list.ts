import fs from 'node:fs';
import path from 'node:path';
import { readJsonObject } from '../../config/json-file.js';
import { suggest } from '../../core/suggest.js';
import { UsageError } from '../../core/usage-error.js';
import { writeAtomically } from '../../storage/atomic-write.js';
import * as is from '../../storage/shape.js';
import { withLock } from './lock.js';
import { listFile } from './paths.js';

const VERSION = 1;
const MOST_PROJECTS = 100;

export interface ListedProject {
  readonly name: string;
  /** Absolute, with symlinks resolved. */
  readonly path: string;
  /** Filters and options for `paralane watch`. */
  readonly args: readonly string[];
  readonly notify: boolean;
  readonly paused: boolean;
}

const isProject = is.object<ListedProject>({
  name: is.string,
  path: is.string,
  args: is.array(is.string),
  notify: is.boolean,
  paused: is.boolean,
});

function toProject(entry: Partial<ListedProject> | null, at: number): ListedProject {
  const { name, path: folder, args = [], notify = true, paused = false } = entry ?? {};
  const project = { name, path: folder, args, notify, paused };
  if (isProject(project) && path.isAbsolute(project.path)) return project;
  throw new UsageError(`Project ${at + 1} in ${listFile()} is not valid.`, {
    hint: 'It needs a "name" and an absolute "path". "args" is a list of words, "notify" and "paused" are true or false.',
  });
}

/** A list that can't be read is an error, and is never written over. */
export function readProjects(): ListedProject[] {
  const file = listFile();
  if (!fs.existsSync(file)) return [];
  const { version, projects } = readJsonObject(file);
  if (typeof version === 'number' && version > VERSION) {
    throw new UsageError(`${file} was written by a later paralane (format ${version}).`, { hint: 'Update paralane.' });
  }
  if (version !== VERSION || !Array.isArray(projects)) {
    throw new UsageError(`${file} is not a list of projects.`, { hint: 'Mend it, or remove it to start anew.' });
  }
  return projects.map(toProject);
}

function check(projects: readonly ListedProject[]): void {
  if (projects.length > MOST_PROJECTS) {
    throw new UsageError(`The daemon watches at most ${MOST_PROJECTS} projects.`, { hint: 'Remove one first.' });
  }
  for (const [at, { name, path: folder }] of projects.entries()) {
    if (!/^[^\s\p{Cc}]([^\p{Cc}]{0,98}[^\s\p{Cc}])?$/u.test(name)) {
      throw new UsageError(`${JSON.stringify(name)} can't be the name of a project.`, {
        hint: 'Choose one line of at most 100 characters with --name.',
      });
    }
    if (projects.slice(0, at).some((other) => other.path === folder)) {
      throw new UsageError(`${folder} is on the list already.`, { hint: 'Change it with paralane projects edit.' });
    }
    if (projects.slice(0, at).some((other) => other.name === name)) {
      throw new UsageError(`There is a project named "${name}" already.`, { hint: 'Choose another with --name.' });
    }
  }
}

export function changeProjects(
  change: (projects: readonly ListedProject[]) => readonly ListedProject[],
): Promise<void> {
  return withLock('projects', () => {
    const projects = change(readProjects());
    check(projects);
    writeAtomically(listFile(), `${JSON.stringify({ version: VERSION, projects }, null, 2)}\n`);
  });
}

/** Finds a project by name, or else by folder. The default is the project that holds the working folder. */
export function findProject(projects: readonly ListedProject[], query: string | undefined): ListedProject {
  const typed = path.resolve(query ?? '.');
  const folder = fs.existsSync(typed) ? fs.realpathSync.native(typed) : typed;
  const holds = (project: ListedProject): boolean => query === undefined && folder.startsWith(project.path + path.sep);
  const found =
    projects.find(({ name }) => name === query) ??
    projects.find((project) => project.path === folder) ??
    projects.filter(holds).sort((a, b) => b.path.length - a.path.length)[0];
  if (found) return found;
  const names = projects.map(({ name }) => name);
  const hint = names.length > 0 ? suggest(query ?? '', names) : 'Add one with: paralane projects add FOLDER';
  if (query === undefined) throw new UsageError(`${folder} is in no project on the list.`, { hint });
  throw new UsageError(`There is no project "${query}".`, { hint });
}
