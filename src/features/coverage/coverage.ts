import fs from 'node:fs';
import path from 'node:path';
import type { Config } from '../../config/config.js';
import type { CoverageRequest } from '../../core/protocol/records.js';
import { messageOf } from '../../core/usage-error.js';
import type { RunContext } from '../../run/context.js';
import type { CoverageRun } from '../../run/coverage-run.js';
import type { RunHooks } from '../../run/hooks.js';
import { findChangedLines } from './changed-lines.js';
import { NO_COMPILE_CACHE, type ProbeSettings } from './protocol.js';
import type { Screen } from './reports/istanbul.js';
import { resolveSettings, type Settings } from './settings.js';
import { startThread } from './thread.js';

const PIPED_COLUMNS = 120;
const MAX_WARNINGS = 10;

function describeScreen({ stdout, env } = process): Screen {
  const colors = env.FORCE_COLOR ? env.FORCE_COLOR !== '0' : !env.NO_COLOR && stdout.isTTY && stdout.hasColors();
  return { columns: stdout.columns || PIPED_COLUMNS, colors: Boolean(colors) };
}

function prepareRequest(settings: Settings): CoverageRequest {
  const { folder, selection, include, exclude, all } = settings;
  const probe = path.join(folder, 'probe.json');
  fs.writeFileSync(probe, JSON.stringify({ selection, texts: folder } satisfies ProbeSettings));
  const perFile = settings.tracksTests || settings.keepsArtifacts;
  // Runners know no exceptions to an exclusion. What they deliver is filtered again.
  return { include, exclude: selection.keep.length > 0 ? [] : exclude, all, perFile, probe };
}

export async function startCoverage(
  config: Config,
  context: Pick<RunContext, 'scratchDir' | 'capture' | 'notify'>,
): Promise<CoverageRun> {
  const settings = resolveSettings(config, fs.mkdtempSync(path.join(context.scratchDir, 'coverage-')));
  const changes =
    settings.diff === undefined ? undefined : await findChangedLines(settings.diff, config.root, context.capture);
  const request = prepareRequest(settings);
  const thread = startThread(settings);
  let failure: Error | undefined;
  const remember = (error: unknown): void => {
    failure ??= new Error(`Coverage could not be merged: ${messageOf(error)}`, { cause: error });
  };
  thread.call('warmUp').catch(remember);

  return {
    request,
    env: NO_COMPILE_CACHE,
    add: (testPath, artifacts) => void thread.call('add', testPath, artifacts).catch(remember),
    portableOf: (testPath, artifacts) => thread.call('partialOf', testPath, artifacts),
    async export({ drain = false } = {}) {
      const stored = await thread.call('export', drain);
      if (!failure) return stored;
      const lost = { driver: 'ast', tests: [], warnings: [], problems: [failure.message], sources: [], scripts: [] };
      return { ...stored, parts: [...stored.parts, lost] };
    },
    import: (data) => thread.call('import', data),
    async finish(files) {
      const tests = files.map(({ path, outcome, attempts, cached }) => {
        return { path, outcome, ran: outcome !== 'not-run' && (attempts > 0 || cached) };
      });
      const conclusion = await thread.call('finish', { tests, changes, screen: describeScreen() }).catch(remember);
      const { text = '', problems = [], warnings = [] } = conclusion ?? {};
      const hidden = warnings.length - MAX_WARNINGS;
      for (const warning of warnings.slice(0, MAX_WARNINGS)) context.notify('warning', warning);
      if (hidden > 0) context.notify('warning', `There are ${hidden} more warnings about coverage.`);
      return { text, problems: failure ? [failure.message, ...problems] : problems };
    },
    close: () => thread.close(),
  };
}

export function coverageHooks(run: RunContext): RunHooks {
  return {
    async prepare() {
      run.coverage = await startCoverage(run.config, run);
      return { env: run.coverage.env, probes: { coverage: run.coverage.request } };
    },
    accept: (artifacts, result) => run.coverage?.add(result?.path, artifacts),
    async conclude(_, files) {
      const { text, problems = [] } = (await run.coverage?.finish(files)) ?? {};
      if (text) run.emit({ type: 'text', text });
      run.problems.push(...problems);
    },
    close: async () => run.coverage?.close(),
  };
}
