import { createRequire } from 'node:module';

let crypto: typeof import('node:crypto') | undefined;

/** 128 bits of SHA-256, in a form that is fit for a file name on any system. Loading `crypto` takes a few milliseconds. */
export function hash(data: string | Uint8Array): string {
  crypto ??= createRequire(import.meta.url)('node:crypto') as typeof import('node:crypto');
  return crypto.hash('sha256', data).slice(0, 32);
}
