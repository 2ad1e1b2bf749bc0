import path from 'node:path';
import type { Env } from '../core/command.js';
import type { Listener } from '../core/events.js';
import { projectPath } from '../core/paths.js';
import { narration } from './common-output.js';
import { debug } from './debug.js';
import { dots } from './dots.js';
import { failures } from './failure/failures.js';
import { defused } from './github/commands.js';
import { github } from './github/github.js';
import { progress } from './progress/progress.js';
import type { RerunCommand } from './recap/recap.js';
import { spec } from './spec.js';
import { tap } from './tap.js';
import { choosePalette, NO_COLORS } from './terminal/palette.js';
import { type Output, Printer } from './terminal/printer.js';
import { oneLine } from './terminal/safe-text.js';
import type { View } from './view.js';

export interface ScreenOptions {
  /** Absent for the default, which depends on the terminal. */
  readonly reporter?: keyof typeof REPORTERS;
  readonly debug?: boolean;
  readonly root: string;
  readonly cwd: string;
  readonly stdout: Output;
  /** Takes GitHub's annotations when stdout is TAP's. */
  readonly stderr?: Output;
  readonly env: Env;
  /** Gets paths from the project root. */
  readonly rerunCommand: RerunCommand;
}

interface Stage {
  readonly view: View;
  /** Prints for people. Under TAP, its lines are comments. */
  readonly printer: Printer;
  /** Prints lines as they are. */
  readonly barePrinter: Printer;
  /** The live bar, where the terminal can show one. */
  readonly bar?: Listener;
  /** The dots, unless --debug has a line for each file. */
  readonly marks?: Listener;
}

const COLUMNS = { least: 60, piped: 130 };

const REPORTERS = {
  progress: ({ bar, marks, printer, view }) => [bar ?? marks, failures(printer, view)],
  dots: ({ marks, printer, view }) => [marks, failures(printer, view)],
  github: ({ marks, printer, view }) => [marks, failures(printer, view)],
  spec: ({ bar, printer, view }) => [bar, spec(printer, view), failures(printer, view, { showsPassingOutput: false })],
  tap: ({ barePrinter, printer, view }) => [tap(barePrinter, printer, view)],
} satisfies Record<string, (stage: Stage) => (Listener | undefined)[]>;

function viewOf({ reporter, root, cwd, stdout, env }: ScreenOptions): View {
  const palette = reporter === 'tap' ? NO_COLORS : choosePalette(env, stdout.isTTY === true);
  const fileName: View['fileName'] = (file) => {
    const fromHere = cwd === root ? file.path : projectPath(cwd, path.resolve(root, file.path));
    return oneLine(file.id === file.path ? fromHere : `${fromHere} [${file.suite}]`);
  };
  return {
    palette,
    isTerminal: stdout.isTTY === true && env.TERM !== 'dumb',
    root,
    cwd,
    fileName,
    get columns() {
      return Math.max(COLUMNS.least, stdout.columns || COLUMNS.piped);
    },
  };
}

/** Shows one run on stdout. */
export function createScreen(options: ScreenOptions): Listener {
  const { reporter = 'progress', stdout, env, rerunCommand } = options;
  const isOnGitHub = reporter === 'github' || env.GITHUB_ACTIONS === 'true';
  const view = viewOf(options);

  const printerTo = (output: Output, shape = (line: string): string => line): Printer =>
    new Printer(output, {
      keepColors: view.palette.isColorSupported,
      finishLine: isOnGitHub ? (line) => defused(shape(line)) : shape,
    });
  const barePrinter = printerTo(stdout);
  const printer = reporter === 'tap' ? printerTo(stdout, (line) => `# ${line}`.trimEnd()) : barePrinter;
  // The bar's lines name tests, and a job's log can't redraw them anyway.
  const bar = view.isTerminal && !isOnGitHub ? progress(printer, view, stdout) : undefined;
  const marks = options.debug ? undefined : dots(printer, view);

  const shown = REPORTERS[reporter]({ view, printer, barePrinter, bar, marks });
  const annotations = isOnGitHub
    ? github(reporter === 'tap' ? printerTo(options.stderr ?? process.stderr) : printer, view, env)
    : undefined;
  const story = narration(printer, view, rerunCommand);
  const listeners = [...shown, annotations, story, options.debug ? debug(printer, view) : undefined];
  return (event) => {
    for (const listener of listeners) listener?.(event);
  };
}
