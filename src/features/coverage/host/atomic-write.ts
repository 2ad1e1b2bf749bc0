import fs from 'node:fs';

// Tests may stub any of these.
const { closeSync, openSync, renameSync, writeSync } = fs;
const { random } = Math;

export function uniqueName(): string {
  return `${process.pid}-${random().toString(36).slice(2)}`;
}

/** The parent may read the file at any moment. `writeFileSync` would call functions that a test has stubbed. */
export function writeWhole(file: string, text: string): void {
  const draft = `${file}.${uniqueName()}.draft`;
  const bytes = Buffer.from(text);
  const fd = openSync(draft, 'w');
  for (let written = 0; written < bytes.length; ) written += writeSync(fd, bytes, written);
  closeSync(fd);
  renameSync(draft, file);
}
