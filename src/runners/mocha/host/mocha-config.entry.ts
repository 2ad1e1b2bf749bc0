// Evaluates a Mocha config that is a module, and writes its options as JSON.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { messageOf } from '../../../core/usage-error.js';

const [file, answer] = process.argv.splice(2) as [string, string];

function evaluate(): string {
  try {
    const exported = createRequire(file)(file);
    const keepPatterns = (_key: string, value: unknown): unknown => (value instanceof RegExp ? String(value) : value);
    return JSON.stringify({ value: exported?.default ?? exported }, keepPatterns);
  } catch (error) {
    return JSON.stringify({ error: messageOf(error) });
  }
}

fs.writeFileSync(answer, evaluate());
process.exit(0);
