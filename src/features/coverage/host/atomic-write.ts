import fs from 'node:fs';

// Saved at load, because tests may stub these functions.
const { closeSync, openSync, renameSync, writeSync } = fs;
const { random } = Math;

export function uniqueName(): string {
  return `${process.pid}-${random().toString(36).slice(2)}`;
}

/** Writes a file that the parent may read at any moment. `writeFileSync` would call functions that a test stubs. */
export function writeAtomically(file: string, text: string): void {
  const draft = `${file}.${uniqueName()}.draft`;
  const bytes = Buffer.from(text);
  const fd = openSync(draft, 'w');
  for (let written = 0; written < bytes.length; ) written += writeSync(fd, bytes, written);
  closeSync(fd);
  renameSync(draft, file);
}
