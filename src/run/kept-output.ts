import fs from 'node:fs';
import path from 'node:path';
import { projectPath } from '../core/paths.js';
import type { TestFile } from '../core/test-file.js';
import { ensureStateFolder, statePath } from '../storage/state-folder.js';

/** Saves a file's whole log in the state folder, over that of an earlier run. Gives its path from the root. */
export function keepOutput(root: string, file: TestFile, logPath: string): string | undefined {
  const name = `${file.id.replace(/[^\w.-]+/g, '-').slice(-160)}-${path.basename(logPath).split('_').at(-1)}.log`;
  const kept = statePath(root, 'output', name);
  const draft = `${kept}.${process.pid}`;
  try {
    ensureStateFolder(root);
    fs.mkdirSync(path.dirname(kept), { recursive: true });
    try {
      fs.linkSync(logPath, draft);
    } catch {
      fs.copyFileSync(logPath, draft);
    }
    fs.renameSync(draft, kept);
    return projectPath(root, kept);
  } catch {
    return undefined;
  }
}
