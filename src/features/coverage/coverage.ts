import fs from 'node:fs';
import path from 'node:path';
import type { Config } from '../../config/config.js';
import type { CoverageRequest } from '../../core/protocol/records.js';
import { messageOf } from '../../core/usage-error.js';
import type { RunContext } from '../../run/context.js';
import type { CoverageRun } from '../../run/coverage-run.js';
import type { RunPlan } from '../../run/run-plan.js';
import { ensureStateFolder, statePath } from '../../storage/state-folder.js';
import { findChangedLines } from './changed-lines.js';
import { NO_COMPILE_CACHE, type ProbeSettings } from './protocol.js';
import type { Screen } from './reports/istanbul.js';
import type { Scope } from './scope.js';
import { resolveSettings, type Settings } from './settings.js';
import { digest } from './sources.js';
import { startThread } from './thread.js';

const PIPED_COLUMNS = 120;
const MAX_WARNINGS = 10;

function describeScreen({ stdout, env } = process): Screen {
  const colors = env.FORCE_COLOR ? env.FORCE_COLOR !== '0' : !env.NO_COLOR && stdout.isTTY && stdout.hasColors();
  return { columns: stdout.columns || PIPED_COLUMNS, colors: Boolean(colors) };
}

/** Where instrumented code is kept between runs, if the project's folder can be written. */
function instrumentedFolder(root: string): string | undefined {
  try {
    ensureStateFolder(root);
    fs.mkdirSync(statePath(root, 'instrumented'), { recursive: true });
    return statePath(root, 'instrumented');
  } catch {
    return undefined;
  }
}

function prepareRequest(scope: Scope, index: number, settings: Settings): CoverageRequest {
  const { root, folder, explicit, tracksTests, keepsArtifacts } = settings;
  const { selection, instrumenter, include, exclude, key, driver, coveredBy } = scope;
  const probe = path.join(folder, `probe-${index}.json`);
  const instrumented = instrumenter && instrumentedFolder(root);
  const forProbe: ProbeSettings = { selection, texts: folder, instrumenter, instrumented };
  fs.writeFileSync(probe, JSON.stringify(forProbe));
  // The digest is a part of the key of a cached pass, which holds in any checkout.
  const rootInJson = JSON.stringify(root).slice(1, -1);
  const measured = JSON.stringify([key, driver, selection, instrumenter, coveredBy]).replaceAll(rootInJson, '');
  return {
    include: scope.isMeasuredByRunner && explicit.include.length === 0 ? [] : include,
    // Runners know no exceptions to an exclusion. What they deliver is filtered again.
    exclude: selection.keep.length > 0 ? [] : exclude,
    all: scope.all,
    perFile: tracksTests || keepsArtifacts,
    probe,
    scope: key === '' ? undefined : digest(measured),
  };
}

/** Which test covers which line is most of a blob, so it is copied to the thread only for a report that needs it. */
function withoutTests(data: unknown): unknown {
  const { parts, sources } = Object(data);
  if (Array.isArray(parts)) return { ...Object(data), parts: parts.map(withoutTests) };
  return Array.isArray(sources) ? { ...Object(data), sources: sources.map((each) => ({ ...each, tests: [] })) } : data;
}

/** With no `plan`, as under `merge`, it only imports. It gives nothing where no suite is to be measured. */
export async function startCoverage(
  config: Config,
  context: Pick<RunContext, 'scratchDir' | 'capture' | 'notify'>,
  plan?: RunPlan,
): Promise<CoverageRun | undefined> {
  const settings = await resolveSettings(config, fs.mkdtempSync(path.join(context.scratchDir, 'coverage-')), plan);
  if (plan && settings.scopes.length === 0) return undefined;
  const changes =
    settings.diff === undefined ? undefined : await findChangedLines(settings.diff, config.root, context.capture);
  const requests = new Map(
    settings.scopes.flatMap((scope, index) => {
      const request = prepareRequest(scope, index, settings);
      return scope.suites.map((suite) => [suite, request] as const);
    }),
  );
  for (const { suite } of config.coverage && plan ? plan.suites : []) {
    if (suite.job?.kind === 'tests')
      context.notify('warning', `"${suite.job.label}" runs whole, so it adds no coverage.`);
  }
  if (config.shard && !config.blob && settings.scopes.some(({ gates }) => gates.length > 0)) {
    context.notify(
      'warning',
      "A shard can't check the project's coverage thresholds. Add --blob, and run paralane merge.",
    );
  }
  const thread = startThread(settings);
  let failure: Error | undefined;
  const remember = (error: unknown): void => {
    failure ??= new Error(`Coverage could not be merged: ${messageOf(error)}`, { cause: error });
  };
  thread.call('warmUp').catch(remember);

  return {
    requests,
    env: NO_COMPILE_CACHE,
    add: (testPath, artifacts) => void thread.call('add', testPath, artifacts).catch(remember),
    portableOf: (testPath, artifacts) => thread.call('partialOf', testPath, artifacts),
    async export({ drain = false } = {}) {
      const stored = await thread.call('export', drain);
      if (!failure) return stored;
      const lost = { driver: 'ast', tests: [], warnings: [], problems: [failure.message], sources: [], scripts: [] };
      return { ...stored, parts: [...stored.parts, lost] };
    },
    import: (data) => thread.call('import', settings.tracksTests ? data : withoutTests(data)),
    async finish(files) {
      // Under `merge` there are no requests, and each shard has named its own files without coverage.
      const tests = files.map(({ path, suite, outcome, attempts, cached }) => {
        return { path, outcome, ran: requests.has(suite) && outcome !== 'not-run' && (attempts > 0 || cached) };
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
