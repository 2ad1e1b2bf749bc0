import path from 'node:path';
import type { Env } from '../core/command.js';
import type { Listener } from '../core/events.js';
import { projectPath } from '../core/paths.js';
import { dots } from './dots.js';
import { narration } from './narration.js';
import type { RerunCommand } from './recap/recap.js';
import { choosePalette } from './terminal/palette.js';
import { type Output, Printer } from './terminal/printer.js';
import { oneLine } from './terminal/safe-text.js';
import type { View } from './view.js';

export interface ScreenOptions {
  /** Absent for the default, which depends on the terminal. */
  readonly reporter?: 'progress' | 'dots' | 'spec' | 'tap' | 'github';
  readonly debug?: boolean;
  readonly root: string;
  readonly cwd: string;
  readonly stdout: Output;
  readonly env: Env;
  /** Gets paths from the project root. */
  readonly rerunCommand: RerunCommand;
}

/** Shows one run on stdout. */
export function createScreen({ root, cwd, stdout, env, rerunCommand }: ScreenOptions): Listener {
  const isTerminal = stdout.isTTY === true;
  const view: View = {
    palette: choosePalette(env, isTerminal),
    root,
    cwd,
    fileName: (file) =>
      oneLine(projectPath(cwd, path.resolve(root, file.path)) + (file.id === file.path ? '' : ` [${file.suite}]`)),
  };
  const printer = new Printer(stdout, { keepColors: view.palette.isColorSupported, finishLine: (line) => line });
  const listeners = [dots(printer, view), narration(printer, view, { rerunCommand, isTerminal })];
  return (event) => {
    for (const listener of listeners) listener(event);
  };
}
