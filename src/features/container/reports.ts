import fs from 'node:fs';
import path from 'node:path';
import type { Config } from '../../config/config.js';
import { STDOUT } from '../../config/values.js';
import { isInside } from '../../core/paths.js';
import { writeAtomically } from '../../storage/atomic-write.js';
import { FORMATS } from '../coverage/options.js';
import { projectFolder } from './mounts.js';

export interface StagedReports {
  /** The config for the agent, with the staged paths. */
  readonly config: Config;
  /** Moves what the agent wrote to where it was asked for. */
  deliver(): void;
}

/** Reports that lie outside the mounted project are written into `folder` first, so they need no mount of their own. */
export function stageReports(config: Config, folder: string): StagedReports {
  const project = projectFolder(config.root);
  const moves: [staged: string, target: string][] = [];
  const staged = <Settings extends object>(settings: Settings, keys: readonly string[]): Settings => {
    const outside = Object.entries(settings).filter(
      ([key, target]) =>
        keys.includes(key) && typeof target === 'string' && (target === STDOUT || !isInside(project, target)),
    );
    const places = outside.map(([key, target]) => {
      const place = path.join(folder, key, path.basename(target));
      fs.mkdirSync(path.dirname(place));
      if (key !== 'timings') moves.push([place, target]);
      else if (fs.existsSync(target)) fs.copyFileSync(target, place);
      return [key, place];
    });
    return { ...settings, ...Object.fromEntries(places) };
  };
  return {
    config: {
      ...staged(config, ['json', 'junit', 'events', 'htmlReport', 'timeline', 'blob', 'timings']),
      coverage: config.coverage && staged(config.coverage, Object.keys(FORMATS)),
    },
    deliver() {
      for (const [place, target] of moves.filter(([written]) => fs.existsSync(written))) {
        if (fs.statSync(place).isDirectory()) fs.cpSync(place, target, { recursive: true });
        else if (target === STDOUT) process.stdout.write(fs.readFileSync(place));
        else writeAtomically(target, fs.readFileSync(place));
      }
    },
  };
}
