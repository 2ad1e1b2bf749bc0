import { UsageError } from '../core/usage-error.js';

/** An adapter can't split these tests. Where the script has a command for them, that command runs whole instead. */
export class CannotSplit extends UsageError {
  /** The line of shell that runs the tests whole where the script has none. */
  readonly command: string | undefined;
  /** Variables that the command needs when it runs whole. */
  readonly env: Readonly<Record<string, string>> | undefined;

  constructor(message: string, options: { hint?: string; command?: string; env?: CannotSplit['env'] } = {}) {
    super(message, options);
    this.command = options.command;
    this.env = options.env;
  }
}

/** From a runner's option, with its dashes, to a hint that says what to use instead. */
export type Refusals = Readonly<Record<string, string>>;

/** The option in an argument such as `--watch=all`. */
export function optionName(arg: string): string {
  return arg.split('=', 1)[0] as string;
}

/** Throws for the first option that would break the run. */
export function refusePassThrough(argv: readonly string[], refusals: Refusals): void {
  for (const name of argv.map(optionName)) {
    if (!Object.hasOwn(refusals, name)) continue;
    throw new UsageError(`${name} can't be passed through, since it would break the run.`, { hint: refusals[name] });
  }
}

/** One hint for several options, each also with dashes, as `--run-in-band` stands for `--runInBand`. */
export function refusalsFor(hint: string, ...names: readonly string[]): Refusals {
  const dashed = names.map((name) => name.replace(/(?<=[a-z])[A-Z]/g, (letter) => `-${letter.toLowerCase()}`));
  return Object.fromEntries([...names, ...dashed].map((name) => [name, hint]));
}
