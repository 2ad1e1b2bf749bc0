import path from 'node:path';
import type { Env } from '../core/command.js';
import type { Listener } from '../core/events.js';
import { projectPath } from '../core/paths.js';
import { commonOutput } from './common-output.js';
import { debug } from './debug.js';
import { dots } from './dots.js';
import { failures } from './failure/failures.js';
import { rerunTest } from './failure/rerun-test.js';
import { escapeCommands } from './github/commands.js';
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
  /** The default, `progress`, shows a bar on a terminal and dots elsewhere. */
  readonly reporter?: keyof typeof REPORTERS;
  readonly debug?: boolean;
  readonly inOrder?: boolean;
  readonly root: string;
  readonly cwd: string;
  readonly stdout: Output;
  /** Takes GitHub's annotations when stdout is TAP's. */
  readonly stderr?: Output;
  readonly env: Env;
  readonly rerunCommand: RerunCommand;
}

interface ReporterParts {
  readonly view: View;
  /** Prints the text that is meant for people. Under TAP, it prints comments. */
  readonly printer: Printer;
  /** Prints lines without TAP's comment prefix. */
  readonly rawPrinter: Printer;
  /** The live bar, where the terminal can show one. */
  readonly bar?: Listener;
  /** The dots, unless --debug has a line for each file. */
  readonly fileDots?: Listener;
}

const COLUMNS = { min: 40, piped: 130 };

const REPORTERS = {
  progress: ({ bar, fileDots, printer, view }) => [bar ?? fileDots, failures(printer, view)],
  dots: ({ fileDots, printer, view }) => [fileDots, failures(printer, view)],
  github: ({ fileDots, printer, view }) => [fileDots, failures(printer, view)],
  spec: ({ bar, printer, view }) => [bar, spec(printer, view), failures(printer, view, { showsPassingOutput: false })],
  tap: ({ rawPrinter, printer, view }) => [tap(rawPrinter, printer, view)],
} satisfies Record<string, (parts: ReporterParts) => (Listener | undefined)[]>;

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
      return Math.max(COLUMNS.min, stdout.columns || COLUMNS.piped);
    },
  };
}

/** Under `--in-order` a failure may need the files before it, so its rerun has those too. */
function rerunInOrder(order: readonly string[], rerunCommand: RerunCommand): RerunCommand {
  return (failed) =>
    rerunCommand(order.slice(0, order.findLastIndex((file) => failed.includes(file)) + 1), ['--in-order']);
}

/** Shows one run on stdout. */
export function createScreen(options: ScreenOptions): Listener {
  const { reporter = 'progress', stdout, env, inOrder } = options;
  const order: string[] = [];
  const rerunCommand = inOrder ? rerunInOrder(order, options.rerunCommand) : options.rerunCommand;
  const isOnGitHub = reporter === 'github' || env.GITHUB_ACTIONS === 'true';
  const view = viewOf(options);

  const printerTo = (output: Output, format = (line: string): string => line): Printer =>
    new Printer(output, {
      keepColors: view.palette.isColorSupported,
      finishLine: isOnGitHub ? (line) => escapeCommands(format(line)) : format,
    });
  const rawPrinter = printerTo(stdout);
  const printer = reporter === 'tap' ? printerTo(stdout, (line) => `# ${line}`.trimEnd()) : rawPrinter;
  // On GitHub, a test's name in the bar could be read as a workflow command, and the job's log can't redraw lines.
  const bar = view.isTerminal && !isOnGitHub ? progress(printer, view, stdout) : undefined;
  const fileDots = options.debug ? undefined : dots(printer, view);

  const shown = REPORTERS[reporter]({ view, printer, rawPrinter, bar, fileDots });
  const annotations = isOnGitHub
    ? github(reporter === 'tap' ? printerTo(options.stderr ?? process.stderr) : printer, view, env)
    : undefined;
  const common = commonOutput(printer, view, rerunCommand);
  const rerun = inOrder || reporter === 'tap' ? undefined : rerunTest(printer, view, rerunCommand);
  const listeners = [...shown, rerun, annotations, common, options.debug ? debug(printer, view) : undefined];
  return (event) => {
    if (inOrder && event.type === 'run-started') order.push(...new Set(event.files.map((file) => file.path)));
    for (const listener of listeners) listener?.(event);
  };
}
