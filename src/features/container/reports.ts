import fs from 'node:fs';
import path from 'node:path';
import type { Config } from '../../config/config.js';
import type { OptionTable } from '../../config/option.js';
import { STDOUT } from '../../config/values.js';
import { isInside } from '../../core/paths.js';
import { writeAtomically } from '../../storage/atomic-write.js';
import { projectFolder } from './mounts.js';

export interface StagedReports {
  /** The config for the agent, with the staged paths. */
  readonly config: Config;
  /** Moves what the agent wrote to where it was asked for. */
  deliver(): void;
}

/** Reports that lie outside the mounted project are written into `folder` first, so they need no mount of their own. */
export function stageReports(config: Config, rows: OptionTable, folder: string): StagedReports {
  const project = projectFolder(config.root);
  const moves: [staged: string, target: string][] = [];
  const placeFor = (key: string, target: string): string => {
    fs.mkdirSync(path.join(folder, key));
    return path.join(folder, key, path.basename(target));
  };
  const staged = <Settings extends object>(settings: Settings, table: OptionTable): Settings => {
    const places = Object.entries(settings).map(([key, target]) => {
      const { writes, keys } = table[key] ?? {};
      if (keys && target) return [key, staged(target, keys)];
      if (!writes || typeof target !== 'string' || (target !== STDOUT && isInside(project, target)))
        return [key, target];
      const place = placeFor(key, target);
      moves.push([place, target]);
      return [key, place];
    });
    return Object.fromEntries(places);
  };
  // A run only reads the timings, so they are copied in and not back.
  let { timings } = config;
  if (timings && !isInside(project, timings)) {
    const place = placeFor('timings', timings);
    if (fs.existsSync(timings)) fs.copyFileSync(timings, place);
    timings = place;
  }
  return {
    config: { ...staged(config, rows), timings },
    deliver() {
      for (const [place, target] of moves.filter(([written]) => fs.existsSync(written))) {
        if (fs.statSync(place).isDirectory()) fs.cpSync(place, target, { recursive: true });
        else if (target === STDOUT) process.stdout.write(fs.readFileSync(place));
        else writeAtomically(target, fs.readFileSync(place));
      }
    },
  };
}
