// Before version 1, borp compiles a project that has a tsconfig.json, and looks for tests among the output. Here the
// sources are the test files, and their output is what runs.
import fs from 'node:fs';
import path from 'node:path';
import { globMatcher } from '../../config/globs.js';
import type { FoundFile } from '../../core/discovery.js';
import { distPath } from '../../core/dist-path.js';
import { foldersUpFrom, projectPath } from '../../core/paths.js';
import { findFiles } from '../find-files.js';
import { leaveToScript, runStep } from '../project-steps.js';
import type { AdapterContext } from '../runner.js';
import type { TypeScriptProject } from './protocol.js';

export interface Build extends Pick<TypeScriptProject, 'inputs' | 'outputs' | 'hasSourceMaps'> {
  /** The test files that borp's patterns stand for. Those with `!` start at the suite's folder. */
  findTests(patterns: readonly string[]): Promise<FoundFile[]>;
  compile(): Promise<unknown>;
}

/** Gives nothing where no test needs compiling. */
export async function readBuild(postCompile: unknown, context: AdapterContext): Promise<Build | undefined> {
  const { root } = context.config;
  const configFile = [...foldersUpFrom(root)].map((folder) => path.join(folder, 'tsconfig.json')).find(fs.existsSync);
  if (!configFile) return undefined;
  if (postCompile) leaveToScript(`borp's --post-compile ${postCompile}`, context);
  const reading = { args: [distPath('host/tsconfig.cjs'), configFile] };
  const project: TypeScriptProject = JSON.parse(await runStep(`Reading ${configFile} for borp`, reading, context));
  const { tsc, outDir, outputs, hasReferences } = project;
  if (Object.keys(outputs).length === 0) {
    leaveToScript(`borp's type check`, context);
    return undefined;
  }
  const compiling = { args: [tsc, ...(hasReferences ? ['--build'] : [])], cwd: path.dirname(configFile) };
  return {
    ...project,
    compile: () => runStep(`borp's tsc`, compiling, context),
    async findTests(patterns) {
      const base = outDir ?? root;
      const wanted = patterns
        .filter((one) => !one.startsWith('!'))
        .map((one) => (outDir ? one.replace(/ts$/, 'js') : one));
      const isWanted = globMatcher(wanted, base);
      const isIgnored = globMatcher(
        patterns.flatMap((one) => (one.startsWith('!') ? one.slice(1) : [])),
        root,
      );
      const sourceOf = new Map(Object.entries(outputs).map(([source, output]) => [output, source]));
      const existing = fs.existsSync(base) ? await findFiles(base, wanted) : [];
      return [...new Set([...sourceOf.keys(), ...existing.map((file) => file.absolutePath)])]
        .filter((output) => isWanted(projectPath(base, output)) && !isIgnored(projectPath(root, output)))
        .map((output) => ({ absolutePath: sourceOf.get(output) ?? output }));
    },
  };
}
