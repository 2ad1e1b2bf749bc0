import { createRequire } from 'node:module';

let crypto: typeof import('node:crypto') | undefined;

/** A SHA-256 in hex, cut to `length` digits. `crypto` is loaded on first use, since that takes milliseconds. */
export function hash(data: string | Uint8Array, length = 32): string {
  crypto ??= createRequire(import.meta.url)('node:crypto') as typeof import('node:crypto');
  return crypto.hash('sha256', data).slice(0, length);
}
