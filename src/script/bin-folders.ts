// The folders in which a script finds the programs of its dependencies.
import fs from 'node:fs';
import path from 'node:path';
import { readManifest } from '../config/json-file.js';
import { declaredPackages } from '../config/plug-n-play.js';
import { foldersUpFrom } from '../core/paths.js';
import { commandLine } from '../core/text.js';
import { hash } from '../storage/hash.js';
import { isRecord } from '../storage/shape.js';
import { ensureStateFolder, statePath } from '../storage/state-folder.js';

function programsOf(folder: string): [name: string, script: string][] {
  const { name, bin } = readManifest(path.join(folder, 'package.json')) ?? {};
  const entries = isRecord(bin) ? Object.entries(bin) : bin ? [[name, bin]] : [];
  return entries.map(([program, script]) => [path.basename(String(program)), path.join(folder, String(script))]);
}

/** Plug'n'Play has no node_modules/.bin, and Yarn writes a launcher for each program as it starts a script. So does this. */
function writeLaunchers(home: string, packages: Iterable<string>): string {
  const launchers = [...packages].flatMap(programsOf).flatMap(([name, script]): [string, string][] => {
    const call = /\.exe$/.test(script) ? [script] : [process.execPath, script];
    return process.platform === 'win32'
      ? [[`${name}.cmd`, `@${call.map((word) => `"${word}"`).join(' ')} %*\r\n`]]
      : [[name, `#!/bin/sh\nexec ${commandLine(call)} "$@"\n`]];
  });
  // Named by its content, so that it never holds the program of a dependency that is gone.
  const folder = statePath(home, 'bin', hash(JSON.stringify(launchers)));
  for (const [name, text] of launchers) {
    if (fs.existsSync(path.join(folder, name))) continue;
    ensureStateFolder(home);
    fs.mkdirSync(folder, { recursive: true });
    fs.writeFileSync(path.join(folder, name), text, { mode: 0o755 });
  }
  return folder;
}

/** For the package in `home`, nearest first. */
export function binFolders(home: string): string[] {
  return [...foldersUpFrom(home)].map((folder) => {
    const declared = fs.existsSync(path.join(folder, 'package.json')) && declaredPackages(folder);
    return declared ? writeLaunchers(folder, declared.values()) : path.join(folder, 'node_modules', '.bin');
  });
}
