import picocolors from 'picocolors';
import type { Env } from '../../core/command.js';

export type Palette = ReturnType<typeof picocolors.createColors>;

export const NO_COLORS: Palette = picocolors.createColors(false);

/** As in Node itself, FORCE_COLOR beats NO_COLOR, and both beat what the terminal says. */
export function choosePalette(env: Env, isTerminal: boolean): Palette {
  if (env.FORCE_COLOR !== undefined) return picocolors.createColors(!['0', 'false'].includes(env.FORCE_COLOR));
  return picocolors.createColors(!env.NO_COLOR && isTerminal && env.TERM !== 'dumb');
}
