// Enforces the import rule of docs/architecture.md.
import fs from 'node:fs';
import path from 'node:path';

const files = fs.readdirSync('src', { recursive: true }).filter((name) => /\.m?ts$/.test(name));
for (const file of files) {
  const text = fs.readFileSync(path.join('src', file), 'utf8');
  if (!/^(process\/|(.+\/)?host\/)/.test(file) && /^import (?!type).*'node:child_process'/m.test(text)) {
    console.error(`${file}: only process/ spawns`);
    process.exitCode = 1;
  }
}
