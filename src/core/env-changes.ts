import type { Env } from './command.js';

/** How a service changed its environment, in a form that survives JSON. */
export type EnvChanges = readonly (readonly [name: string, value?: string])[];

export function envChanges(before: Env, after: Env): EnvChanges {
  return Object.keys({ ...before, ...after })
    .filter((name) => before[name] !== after[name])
    .map((name) => (after[name] === undefined ? [name] : [name, String(after[name])]));
}

export function envFrom(changes: EnvChanges): Env {
  return Object.fromEntries(changes.map(([name, value]) => [name, value]));
}
