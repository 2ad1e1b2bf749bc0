import type { Config } from '../../config/config.js';
import type { Listener } from '../../core/events.js';
import { projectPath } from '../../core/paths.js';
import { plural } from '../../core/text.js';
import { messageOf, type UsageError } from '../../core/usage-error.js';
import type { ProjectVerdict } from '../../core/watch-status.js';
import { choosePalette } from '../../reporters/terminal/palette.js';
import type { Output } from '../../reporters/terminal/printer.js';
import { oneLine } from '../../reporters/terminal/safe-text.js';
import type { Invocation } from '../../run/command.js';
import { screenFor } from '../../run/screen.js';
import { KEYS, type KeyActions } from './keys.js';
import type { RunRequest } from './loop.js';

const CLEAR_SCREEN = '\x1b[2J\x1b[H';
const ERASE_BELOW = '\r\x1b[J';
const PROMPTS = { path: 'Files whose path holds', name: 'Tests whose name matches' };

const andMore = ([first, ...rest]: readonly string[]): string =>
  oneLine(rest.length > 0 ? `${first} and ${rest.length} more` : `${first}`);

/** What watch mode prints around its runs. */
export class WatchScreen {
  readonly #rerunCommand: Invocation['rerunCommand'];
  readonly #stdout = process.stdout;
  readonly #isTerminal = process.stdout.isTTY === true && process.env.TERM !== 'dumb';
  readonly #palette = choosePalette(process.env, this.#isTerminal);
  #config: Config;
  #isRunning = false;
  #hasRun = false;

  constructor(config: Config, rerunCommand: Invocation['rerunCommand']) {
    this.#config = config;
    this.#rerunCommand = rerunCommand;
  }

  /** Nothing more of a run is shown once it is cancelled. */
  startRun(config: Config, { causes, signal }: RunRequest): Listener {
    const stdout = this.#stdout;
    this.#config = config;
    if (this.#hasRun) stdout.write(this.#isTerminal && !config.debug ? CLEAR_SCREEN : '\n');
    this.#hasRun = true;
    this.#isRunning = true;
    const changed = [...new Set(causes.map((change) => projectPath(config.cwd, change.path)))];
    if (changed.length > 0) this.#say(this.#palette.dim(`Changed: ${andMore(changed)}`));
    signal.addEventListener('abort', () => {
      if (!this.#isRunning) return;
      stdout.write(this.#isTerminal ? `\n${ERASE_BELOW}` : '\n');
      this.#say(this.#palette.yellow('The run was cancelled.'));
    });
    const write = (text: string): unknown => signal.aborted || stdout.write(text);
    return screenFor(config, this.#rerunCommand, Object.create(stdout, { write: { value: write } }) as Output);
  }

  verdict({ ok, files, failedFiles }: ProjectVerdict, remarks: readonly string[]): void {
    const { green, red, bold } = this.#palette;
    const failing = `${failedFiles.length} of ${plural(files, 'file')} failing: ${andMore(failedFiles)}`;
    const label = ok ? green(bold('PASS')) : red(bold('FAIL'));
    this.#say('', ...remarks, `${label} ${failedFiles.length > 0 ? failing : plural(files, 'file')}`);
    this.#idle();
  }

  error(error: unknown): void {
    const isUsage = error instanceof Error && error.name === 'UsageError';
    const detail = isUsage ? (error as UsageError).hint : (error as Error | undefined)?.stack;
    process.stderr.write(`paralane: ${messageOf(error)}\n${detail ? `${detail}\n` : ''}`);
    this.#idle();
  }

  suppressed(paths: readonly string[]): void {
    const names = andMore(paths.map((file) => projectPath(this.#config.cwd, file)));
    this.warn(
      `${names} changed during each of the last runs, and starts no more. If tests write it, use watch.ignore.`,
    );
  }

  warn(message: string): void {
    this.#say(this.#palette.yellow(oneLine(message)));
  }

  prompt(line: Parameters<KeyActions['typing']>[0]): void {
    if (!this.#isTerminal) return;
    const text = line ? `${this.#palette.bold(`${PROMPTS[line.of]}:`)} ${oneLine(line.text)}` : '';
    this.#stdout.write(ERASE_BELOW + text);
  }

  #idle(): void {
    const { dim, bold } = this.#palette;
    const { filters, filter } = this.#config;
    this.#isRunning = false;
    const within = [...filters.map((text) => ` in "${text}"`), ...(filter ? [` for tests named "${filter}"`] : [])];
    const keys = KEYS.map(([key, does]) => `${bold(key)} ${dim(does)}`).join(dim(' · '));
    this.#say(`Watching for changes${oneLine(within.join(','))}.`, ...(process.stdin.isTTY ? [keys] : []));
  }

  #say(...lines: readonly string[]): void {
    const prefix = this.#config.reporter === 'tap' ? '# ' : '';
    this.#stdout.write(lines.map((line) => `${prefix}${line}\n`).join(''));
  }
}
