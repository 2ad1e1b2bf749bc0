// How Jest is told to measure, and how a host passes on what it has measured.

import fs from 'node:fs';
import path from 'node:path';
import type { CoverageRequest } from '../../../core/protocol/records.js';
import { withRealBuiltins } from '../../../host/real-builtins.js';
import type { Session } from '../../../host/session.js';
import type { GlobalConfig, JestPackages, ProjectConfig, RunPlan } from './packages.js';

/** How often each statement, function and branch of a source ran. */
export interface Counts {
  readonly s: Record<string, number>;
  readonly f: Record<string, number>;
  readonly b: Record<string, number[]>;
}

/** Istanbul's data for one source. `hash` tells the versions of a source apart that two projects have transformed. */
export interface SourceCoverage extends Counts {
  readonly path: string;
  readonly hash?: string;
  readonly inputSourceMap?: unknown;
}

/** By the absolute path of each source. */
export type CoverageData = Record<string, SourceCoverage>;

/** The `runner` artifact of one test file: counts by `keyOf` their source, or what Jest's `v8` provider took. */
export interface FileCoverage {
  readonly counts: Record<string, Counts>;
  readonly v8Coverage?: unknown;
}

export const keyOf = ({ path, hash }: SourceCoverage): string => `${hash} ${path}`;

/**
 * The project's `collectCoverageFrom` and provider hold unless paralane chooses the sources, which its report then does
 * alone. The `v8` provider can convert only the sum of all files, as the shape of its maps depends on what ran.
 */
export function coverageOptions({ coverageProvider }: GlobalConfig, request: CoverageRequest | undefined): object {
  if (!request) return { collectCoverage: false };
  if (request.include.length > 0 || request.all)
    return { collectCoverage: true, coverageProvider: 'babel', collectCoverageFrom: [] };
  return { collectCoverage: true, coverageProvider: request.perFile ? 'babel' : coverageProvider };
}

export const usesV8Coverage = (config: GlobalConfig): boolean =>
  Boolean(config.collectCoverage) && config.coverageProvider === 'v8';

/** Under `--all`, Jest must instrument every source: one that it ignored would be reported as never loaded. */
export function withCoveredSources(config: ProjectConfig, request: CoverageRequest | undefined): ProjectConfig {
  return request?.all ? { ...config, coveragePathIgnorePatterns: ['[\\\\/]node_modules[\\\\/]'] } : config;
}

export interface CoverageMap {
  merge(data: CoverageData): void;
}

export function createCoverageMap(jest: JestPackages, data: CoverageData): CoverageMap {
  type Exports = { createCoverageMap(data: CoverageData): CoverageMap };
  return jest.load<Exports>('@jest/reporters', 'istanbul-lib-coverage').createCoverageMap(data);
}

/** Takes coverage of transformed code back to the original sources. */
export function toOriginalSources(jest: JestPackages, map: CoverageMap): Promise<unknown> {
  type Exports = { createSourceMapStore(): { transformCoverage(map: CoverageMap): Promise<unknown> } };
  return jest
    .load<Exports>('@jest/reporters', 'istanbul-lib-source-maps')
    .createSourceMapStore()
    .transformCoverage(map);
}

/**
 * Mapping a source back takes longer than most tests, so a host sends only counts, and the service maps their sum.
 * The positions that the counts belong to go to the plan's `sourcesFolder`, once a process.
 */
export class CoverageSender {
  readonly #session: Pick<Session<unknown>, 'order' | 'handOver'>;
  readonly #jest: JestPackages;
  readonly #sourcesFile: string;
  readonly #described = new Set<string>();

  constructor(session: Pick<Session<unknown>, 'order' | 'handOver'>, jest: JestPackages, plan: RunPlan) {
    [this.#session, this.#jest] = [session, jest];
    this.#sourcesFile = path.join(plan.sourcesFolder, path.basename(session.order.scratch));
  }

  async send(data: CoverageData = {}, v8Coverage?: unknown): Promise<void> {
    const sources = Object.values(data);
    const fresh = sources.filter((source) => !this.#described.has(keyOf(source)));
    for (const source of fresh) this.#described.add(keyOf(source));
    if (fresh.length > 0) withRealBuiltins(() => fs.appendFileSync(this.#sourcesFile, `${JSON.stringify(fresh)}\n`));
    if (this.#session.order.coverage?.perFile) {
      const isMapped = sources.some((source) => source.inputSourceMap);
      this.#session.handOver(
        'istanbul',
        isMapped
          ? await withRealBuiltins(() => toOriginalSources(this.#jest, createCoverageMap(this.#jest, data)))
          : data,
      );
    } else {
      const counts = Object.fromEntries(
        sources.map((source) => [keyOf(source), { s: source.s, f: source.f, b: source.b }]),
      );
      // The run expects a map from every file.
      this.#session.handOver('istanbul', {});
      this.#session.handOver('runner', { counts, v8Coverage } satisfies FileCoverage);
    }
  }
}
