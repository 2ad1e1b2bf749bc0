// Built-in functions as they were before any user code loaded. Tests may replace them, so hosts call these copies.
import { createRequire } from 'node:module';

export const { setTimeout, clearTimeout, setInterval, setImmediate, queueMicrotask } = globalThis;
export const { parse, stringify } = JSON;
export const { bigint: now } = process.hrtime;
export const exit = process.exit.bind(process);
export const load = createRequire(import.meta.url);
