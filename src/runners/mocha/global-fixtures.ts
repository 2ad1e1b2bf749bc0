import fs from 'node:fs';
import path from 'node:path';
import type { Env } from '../../core/command.js';
import { distPath } from '../../core/dist-path.js';
import { envFrom } from '../../core/env-changes.js';
import type { Artifact, CoverageRequest } from '../../core/protocol/records.js';
import { messageOf } from '../../core/usage-error.js';
import { recordingEnv } from '../../features/coverage/protocol.js';
import type { AdapterContext, Service } from '../runner.js';
import { moduleGraph, resolveImport } from './module-graph.js';
import type { FixtureRequest, MochaSettings, SetupChanges } from './protocol.js';
import { importsOf } from './source-facts.js';

/** Whether the text of these modules, or of what they import, names a global fixture. */
export function hasGlobalFixtures(requires: readonly string[], root: string): boolean {
  const from = path.join(root, 'package.json');
  const entries = requires.flatMap(
    (name) => resolveImport(path.resolve(root, name), from) ?? resolveImport(name, from) ?? [],
  );
  const modules = moduleGraph(entries, (text) => ({ imports: importsOf(text), found: text.includes('mochaGlobal') }));
  return [...modules.values()].some(({ facts }) => facts.found);
}

export interface FixtureProcess {
  readonly settings: MochaSettings;
  readonly flags: readonly string[];
  readonly env: Env;
  readonly coverage?: CoverageRequest;
}

/** A process of their own for the global fixtures, which lives from their setup to their teardown. */
export class FixtureService {
  readonly #service: Service;
  readonly #settings: MochaSettings;
  readonly #notify: AdapterContext['notify'];
  readonly #coverageFolder: string | undefined;

  constructor({ settings, flags, env, coverage }: FixtureProcess, context: AdapterContext) {
    this.#coverageFolder = coverage && fs.mkdtempSync(path.join(context.scratchDir, 'takes-'));
    const recording = coverage && recordingEnv(coverage, this.#coverageFolder as string, { ...process.env, ...env });
    const args = [...flags, distPath('host/mocha-fixtures.cjs')];
    const command = { program: process.execPath, args, cwd: context.config.root, env: { ...env, ...recording } };
    this.#service = context.startService(`Mocha's global fixture`, command);
    this.#settings = settings;
    this.#notify = context.notify;
  }

  /** Resolves to what the setup changed in the environment. */
  async setUp(): Promise<Env> {
    const { env, globals } = await this.#ask<SetupChanges>('setup');
    if (globals.length > 0) {
      const names = globals.slice(0, 5).join(', ');
      this.#notify('warning', `Mocha's global setup sets globals (${names}), which tests see only at --parallel=1.`);
    }
    return envFrom(env);
  }

  /** Resolves to the coverage of the fixtures, which their process writes as it exits. */
  async tearDown(): Promise<Artifact[]> {
    await this.#ask('teardown');
    if (!this.#coverageFolder) return [];
    await this.#ask('exit').catch(() => {});
    return [{ kind: 'v8', path: this.#coverageFolder }];
  }

  /** Tears down a setup whose process died. What that kept in memory is gone, so a failure is only a warning. */
  async tearDownAfterCrash(): Promise<void> {
    await this.#ask('teardown').catch((error: unknown) => this.#notify('warning', messageOf(error)));
  }

  #ask<Reply>(step: FixtureRequest['step']): Promise<Reply> {
    return this.#service.ask({ step, settings: this.#settings } satisfies FixtureRequest);
  }
}
