import path from 'node:path';
import { installedUnder, SharedAnswers } from '../../../../host/compiling/resolutions.js';
import type { Probe } from '../../../../host/probe.js';
import { fileOf, internal } from '../../../../host/sharing/internals.js';
import { wrapMethod } from '../../../../host/wrap-method.js';

type Args = [specifier: string, context?: { parentURL?: string; conditions?: readonly string[] }];

interface Resolution {
  readonly url: string;
  readonly format?: string | null;
}

/**
 * Shares among the processes of a run how Node resolves the imports between installed modules, of which Vitest alone has
 * hundreds. Call it before the first `import()`.
 */
export function shareImportResolutions(root: string, scratchDir: string): Probe {
  const answers = new SharedAnswers<Resolution>(path.join(scratchDir, 'import-resolutions.json'));
  const isInstalledFile = installedUnder(root);
  // A folder such as `node_modules/.vite` changes during a run, but pnpm's does not.
  const isInstalled = (url: string): boolean =>
    !/\/node_modules\/\.(?!pnpm\/)/.test(url) && isInstalledFile(fileOf(url) ?? '');
  wrapMethod<Args>(internal('modules/esm/resolve'), 'defaultResolve', (proceed, [specifier, context = {}]) => {
    const { parentURL, conditions } = context;
    if (!parentURL || specifier.startsWith('node:')) return proceed();
    const key = `${parentURL}\0${specifier}\0${conditions}`;
    const known = answers.get(key);
    if (known) return { __proto__: null, ...known };
    const found = proceed() as Resolution;
    if (isInstalled(parentURL) && isInstalled(found.url)) answers.add(key, found);
    return found;
  });
  return answers;
}
