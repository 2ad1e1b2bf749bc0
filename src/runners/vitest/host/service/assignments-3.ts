// Vitest 3 tells a custom pool nothing about each file, so this works out what its own pools would.
import fs from 'node:fs';
import type { NodeApi, Specification, ViteConfig, Vitest } from './api.js';
import type { Assignment } from './jobs.js';

function conditionFlags({ ssr, resolve, isProduction }: ViteConfig, viteMajor: number): string[] {
  const mode = isProduction ? 'production' : 'development';
  const named = viteMajor >= 6 ? (ssr?.resolve?.conditions ?? []) : [mode, ...(resolve.conditions ?? [])];
  const conditions = named
    .map((name) => (name === 'development|production' ? mode : name))
    .filter((name) => name === mode || !['development', 'production'].includes(name));
  return [...new Set(conditions)].map((name) => `--conditions=${name}`);
}

async function environmentOf({ moduleId, project: { config } }: Specification): Promise<Assignment['environment']> {
  const { environmentMatchGlobs = [], testTransformMode = {} } = config;
  const hasGlobs = environmentMatchGlobs.length > 0 || Object.keys(testTransformMode).length > 0;
  const picomatch = hasGlobs ? (await import('picomatch')).default : undefined;
  const matches = (globs: string | readonly string[] = []): boolean =>
    [globs].flat().some((glob) => picomatch?.isMatch(moduleId, glob));

  const code = fs.readFileSync(moduleId, 'utf8');
  const name =
    /@(?:vitest|jest)-environment\s+([\w-]+)/.exec(code)?.[1] ??
    environmentMatchGlobs.find(([glob]) => matches(glob))?.[1] ??
    (config.environment || 'node');
  const json = /@(?:vitest|jest)-environment-options\s+(.+?)(?:\*\/)?\s*$/m.exec(code)?.[1];
  const options = json ? { [name === 'happy-dom' ? 'happyDOM' : name]: JSON.parse(json) } : null;
  const transformMode = (['web', 'ssr'] as const).find((mode) => matches(testTransformMode[mode]));
  return Object.assign({ name }, { options, transformMode });
}

/** Runs the global setup, and returns an assignment for each specification. */
export async function assignForVitest3(
  api: NodeApi,
  vitest: Vitest,
  specifications: readonly Specification[],
): Promise<Assignment[]> {
  await vitest.initializeGlobalSetup(specifications);
  const env = { VITEST_MODE: 'RUN', FORCE_TTY: '', ...process.env, ...vitest.config.env };
  const conditions = conditionFlags(vitest.getRootProject().vite.config, Number.parseInt(api.viteVersion, 10));
  const assign = async (specification: Specification, index: number): Promise<Assignment> => {
    const { project, moduleId: file, testLines, pool } = specification;
    const execArgv = [...(vitest.config.poolOptions?.[pool]?.execArgv ?? []), ...conditions];
    const files = [{ filepath: file, testLocations: testLines }];
    const context = { files, providedContext: project.getProvidedContext(), workerId: index + 1 };
    return { project, file, env, execArgv, context, environment: await environmentOf(specification) };
  };
  return Promise.all(specifications.map(assign));
}
