import fs from 'node:fs';
import path from 'node:path';
import { globMatcher } from '../../config/globs.js';
import { projectPath } from '../../core/paths.js';
import { UsageError } from '../../core/usage-error.js';
import { filesBelow, findFiles } from '../find-files.js';
import type { AdapterContext, Suite } from '../runner.js';
import type { MochaOptions } from './options.js';

export function extensionsOf(options: MochaOptions): string[] {
  const given = options.list('extension');
  return (given.length > 0 ? given : ['js', 'cjs', 'mjs']).map((extension) => extension.replace(/^\.?/, '.'));
}

const isFile = (file: string): boolean => fs.statSync(file, { throwIfNoEntry: false })?.isFile() === true;

/** Leaves out the files that match a glob, or lie in a folder that does. */
export async function without(files: readonly string[], globs: readonly string[], root: string): Promise<string[]> {
  const matches = globMatcher(globs, root);
  return files.filter((file) => !matches(projectPath(root, file)));
}

/** The files of Mocha's `--file`, which load before all others. */
export function leadingFiles(options: MochaOptions, root: string): string[] {
  return options.list('file').map((name) => {
    const file = ['', ...extensionsOf(options)].map((extension) => path.resolve(root, name + extension)).find(isFile);
    if (file) return file;
    throw new UsageError(`Mocha's --file names ${name}, which does not exist.`, {
      hint: 'Give its path from the project root.',
    });
  });
}

/** The spec files, in the order in which Mocha loads them. A suite's `include` takes the place of Mocha's `spec`. */
export async function specFiles(suite: Suite, options: MochaOptions, context: AdapterContext): Promise<string[]> {
  const { root } = context.config;
  const extensions = extensionsOf(options);
  const inFolder = (folder: string): string[] => {
    const isDeep = options.isOn('recursive') || suite.include.length > 0;
    const names = isDeep ? [] : fs.readdirSync(folder).filter((name) => !name.startsWith('.'));
    const files = isDeep ? filesBelow(folder) : names.map((name) => path.join(folder, name)).filter(isFile);
    return files.filter((file) => extensions.some((extension) => file.endsWith(extension)));
  };
  const find = async (patterns: readonly string[]): Promise<string[]> =>
    (await findFiles(root, patterns, { inFolder })).map((file) => file.absolutePath);

  const specs = options.list('spec');
  const found = suite.include.length > 0 ? [await find(suite.include)] : [];
  for (const spec of found.length > 0 ? [] : specs.length > 0 ? specs : ['test']) {
    const named = await find([spec]);
    const files = named.length > 0 ? named : extensions.map((end) => path.resolve(root, spec + end)).filter(isFile);
    if (files.length === 0 && specs.length > 0) context.notify('warning', `No file matches Mocha's spec "${spec}".`);
    found.push(files);
  }
  const files = await without([...new Set(found.flat())], options.list('ignore'), root);
  return options.isOn('sort') ? files.sort() : files;
}
