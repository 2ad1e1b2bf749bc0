// A Podman image made from this machine's own files, so that the tests pull nothing.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

/** What Podman needs to run in a sandbox that is itself a container, with no network. */
export const RUN_ARGS = [
  '--runtime=runc',
  '--network=none',
  '--pull=never',
  '--ulimit=nofile=1024:1024',
  '--ulimit=nproc=1024:1024',
];

export const podman = (...args) => execFileSync('podman', args, { encoding: 'utf8', stdio: 'pipe' }).trim();

/** The image has `sh`, /etc/image, and the libraries of Node but not Node, which is too large to copy for each test. */
export function importImage(name) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'paralane-image-'));
  const libraries = execFileSync('ldd', [process.execPath, '/bin/sh'], { encoding: 'utf8' }).match(/\/\S+(?= \()/g);
  for (const file of new Set([...libraries, '/bin/sh']))
    fs.cpSync(fs.realpathSync(file), path.join(folder, 'root', file));
  for (const empty of ['tmp', 'etc']) fs.mkdirSync(path.join(folder, 'root', empty));
  fs.writeFileSync(path.join(folder, 'root/etc/image'), 'imported');
  execFileSync('tar', ['-cf', 'image.tar', '-C', 'root', '.'], { cwd: folder });
  podman('import', '--quiet', path.join(folder, 'image.tar'), name);
  fs.rmSync(folder, { recursive: true });
}
