import path from 'node:path';
import type { Env } from '../../../../core/command.js';
import { envChanges } from '../../../../core/env-changes.js';
import type { Job, Worker } from '../rpc.js';
import type { Project, Vitest } from './api.js';
import { isolates } from './open.js';

const envAtStart = { ...process.env };

/** What Vitest would give a worker of its own to run one file. */
export interface Assignment extends Pick<Worker, 'environment' | 'execArgv' | 'start'> {
  readonly project: Project;
  readonly file: string;
  readonly env: Env;
  readonly context: object;
}

/** The jobs of each file, and the kinds of process that they need. */
export class Jobs {
  readonly workers: Worker[] = [];
  readonly byFile = new Map<string, Job[]>();
  readonly #vitest: Vitest;
  readonly #places = new Map<string, number>();

  constructor(vitest: Vitest) {
    this.#vitest = vitest;
  }

  assign({ project, file, env, execArgv, environment, start, context }: Assignment): void {
    const index = this.#vitest.projects.indexOf(project);
    const key = JSON.stringify([index, environment]);
    if (!this.#places.has(key)) {
      this.#places.set(key, this.workers.length);
      this.workers.push({
        project: index,
        name: project.name,
        env: envChanges(envAtStart, env),
        execArgv,
        environment,
        start,
        config: project.serializedConfig,
        isolates: isolates(project),
      });
    }
    this.add(file, { label: project.name || 'tests', worker: this.#places.get(key), context });
  }

  add(file: string, job: Job): void {
    const jobs = [...(this.byFile.get(path.resolve(file)) ?? []), job];
    this.byFile.set(
      path.resolve(file),
      jobs.sort((a, b) => a.label.localeCompare(b.label)),
    );
  }
}
