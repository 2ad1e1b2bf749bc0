import fs from 'node:fs';
import type { Inputs, ServiceAccess, UntrackedEffect } from './protocol.js';

/** What a suite's service processes depend on. */
export interface ServiceInputs {
  /** For every file of the suite. */
  readonly common: Inputs;
  /** By module: more for the files that use it. */
  readonly byModule: ReadonlyMap<string, Inputs>;
}

function toInputs(accesses: readonly ServiceAccess[], followsVariables: boolean): Inputs {
  const of = (kind: string): string[] => accesses.flatMap((access) => (access[0] === kind ? access.slice(1) : []));
  const effects = [...of('u'), ...of('s').map(() => 'thread')];
  const doubts = effects.map((effect): UntrackedEffect => (effect === 'native' ? 'setup-native' : 'setup'));
  const paths = {
    files: of('r'),
    folders: of('l'),
    probed: of('p'),
    missing: of('m'),
    written: of('w'),
    trees: of('t'),
  };
  return { source: 'recorded', ...paths, env: followsVariables ? of('e') : undefined, doubts };
}

/** Reads the log that a suite's services have written so far. Returns `undefined` if none has recorded anything. */
export function readServiceInputs(log: string, followsVariables: boolean): ServiceInputs | undefined {
  if (!fs.existsSync(log)) return undefined;
  const lines = fs.readFileSync(log, 'utf8').split('\n').slice(0, -1);
  const accesses = lines.flatMap((line) => JSON.parse(line) as ServiceAccess[]);
  const byModule = new Map<string, ServiceAccess[]>();
  for (const line of accesses.filter((access) => access[0] === 'g')) {
    const [module = '', access = ''] = line.slice(1).split('\0');
    byModule.set(module, [...(byModule.get(module) ?? []), access]);
  }
  return {
    common: toInputs(accesses, followsVariables),
    byModule: new Map([...byModule].map(([module, own]) => [module, toInputs(own, false)])),
  };
}
