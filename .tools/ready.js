// Lets `npm start` and `npm test` work on a fresh clone: installs when the lockfile is newer than the install, and builds.
import { execSync } from 'node:child_process';
import fs from 'node:fs';

const changedAt = (file) => fs.statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;

if (changedAt('node_modules/.package-lock.json') < changedAt('package-lock.json')) {
  execSync('npm ci --include=dev --ignore-scripts', { stdio: 'inherit' });
}
execSync('npm run --silent prepare', { stdio: 'inherit' });
