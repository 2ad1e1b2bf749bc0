import path from 'node:path';
import type { Env } from '../../../../core/command.js';
import { envChanges, envFrom } from '../../../../core/env-changes.js';
import type { Job, WorkerSpec } from '../../protocol.js';
import type { Project, Specification } from './api.js';
import { isolates, type OpenVitest } from './open.js';
import { typecheckLabel } from './typecheck.js';

const envAtStart = { ...process.env };

/** What Vitest would give a worker of its own to run one file. */
export interface Assignment extends Pick<WorkerSpec, 'environment' | 'execArgv' | 'start'> {
  readonly project: Project;
  readonly file: string;
  readonly env: Env;
  readonly context: object;
}

/** The jobs of each file, the kinds of worker that they need, and the files that a host has started. */
export type Jobs = ReturnType<typeof planJobs>;

export function planJobs(
  { vitest, reporters, sourceMaps }: OpenVitest,
  assignments: readonly Assignment[],
  typeTests: readonly Specification[],
) {
  const workers = new Map<string, WorkerSpec>();
  const byFile = new Map<string, Job[]>();
  const add = (file: string, job: Job): unknown => byFile.set(file, [...(byFile.get(file) ?? []), job]);
  for (const { project, file, env, execArgv, environment, start, context } of assignments) {
    const index = vitest.projects.indexOf(project);
    const key = JSON.stringify([index, environment]);
    if (!workers.has(key)) {
      workers.set(key, {
        index: workers.size,
        project: index,
        name: project.name,
        env: envChanges(envAtStart, env),
        execArgv,
        environment,
        start,
        config: project.serializedConfig,
        isolates: isolates(project),
        perFilePackages: [],
        sourceMaps,
        keepsLogs: !reporters.isEmpty,
        isSilent: vitest.config.silent === true,
        filtersLogs: vitest.config.onConsoleLog !== undefined,
      });
    }
    add(path.resolve(file), { label: project.name || 'tests', worker: [...workers.keys()].indexOf(key), context });
  }
  for (const { moduleId, project } of typeTests) add(path.resolve(moduleId), { label: typecheckLabel(project.name) });
  for (const jobs of byFile.values()) jobs.sort((a, b) => a.label.localeCompare(b.label));
  return { workers: [...workers.values()], byFile, typeTests, started: new Set<string>() };
}

/** A custom environment is code of the project, and so is a preload other than Vitest's own. */
export function startsWithoutProjectCode({ environment, execArgv, env }: WorkerSpec): boolean {
  const flags = `${execArgv.join(' ')} ${envFrom(env).NODE_OPTIONS ?? envAtStart.NODE_OPTIONS ?? ''}`;
  const preloads = flags.match(/(^| )(-r|--require|--import|--(experimental-)?loader|--env-file)\b/g) ?? [];
  const ownPreloads = execArgv.filter((arg) => /[\\/]vitest[\\/]suppress-warnings\.cjs$/.test(arg));
  return ['node', 'jsdom', 'happy-dom'].includes(environment.name) && preloads.length === ownPreloads.length;
}
