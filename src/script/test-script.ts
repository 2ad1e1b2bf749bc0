// Follows a script of package.json to the runner commands in it.
import { commandLine } from '../core/text.js';
import { thresholdOptions } from './coverage-gate.js';
import { isCheck, type KnownRunners, runnerOf } from './programs.js';
import { scriptCalls } from './script-calls.js';
import { type ShellCommand, splitCommands } from './shell-parser.js';
import { defer, deferUnknown, quote } from './variables.js';
import { unwrap } from './wrappers.js';

export interface RunnerCall {
  readonly runner: string;
  /** The name of the script that holds the command. */
  readonly script: string;
  /** One plain line of shell: its variables, its program and its arguments. */
  readonly line: string;
}

export interface ScriptContents {
  readonly calls: RunnerCall[];
  /** Commands that may test or prepare something, but are no runner's or can't be read. */
  readonly others: string[];
  /** For each command that checks coverage, the options of paralane's that check the same. */
  readonly gates: string[];
}

export interface ScriptContext extends KnownRunners {
  readonly scripts: Readonly<Record<string, unknown>>;
  /** The modules that nyc's config has it load. */
  nycPreloads(): readonly string[];
}

/** Where a command stands in the chain of scripts that call each other. */
interface CallStack {
  /** The names of the scripts, outermost first. */
  readonly names: readonly string[];
  readonly env: Readonly<Record<string, string>>;
}

const MAX_COMMANDS = 1000;

function lineOf(env: CallStack['env'], argv: readonly string[]): string {
  return [...Object.entries(env).map(([name, value]) => `${name}=${quote(value)}`), ...argv.map(quote)].join(' ');
}

function withNodeFlags(env: CallStack['env'], flags: readonly string[]): CallStack['env'] {
  if (flags.length === 0) return env;
  const quoted = flags.map((flag) => (/\s/.test(flag) ? JSON.stringify(flag) : flag));
  const earlier = env.NODE_OPTIONS ?? (process.env.NODE_OPTIONS ? defer('"${NODE_OPTIONS}"') : []);
  return { ...env, NODE_OPTIONS: [earlier, quoted].flat().join(' ') };
}

/** Reads `line`, or else the `test` script with its `pretest` and `posttest`. */
export function readScript(line: string | undefined, context: ScriptContext): ScriptContents {
  const contents: ScriptContents = { calls: [], others: [], gates: [] };
  const scripts = Object.keys(context.scripts).filter((each) => typeof context.scripts[each] === 'string');
  let commandsRead = 0;

  function readNamed(script: string, args: readonly string[], { names, env }: CallStack): void {
    for (const each of [`pre${script}`, script, `post${script}`].filter((hook) => scripts.includes(hook))) {
      const added = each === script ? commandLine(args, 'linux') : '';
      readLine(`${context.scripts[each]} ${added}`, { names: [...names, each], env });
    }
  }

  /** Says whether the command was understood. */
  function readCommand(argv: readonly string[], stack: CallStack): boolean {
    const command = unwrap(argv, context.nycPreloads);
    const { program, nodeFlags } = command;
    const script = stack.names.at(-1) ?? '';
    const runner = runnerOf(command, context);
    const gate = thresholdOptions(argv);
    if (gate.length > 0) contents.gates.push(gate.join(' '));
    const takesFlags = context.runners.find(({ name }) => name === runner)?.script?.takesNodeFlags;
    const args = takesFlags ? [...nodeFlags, ...command.args] : command.args;
    const env = withNodeFlags({ ...stack.env, ...command.env }, takesFlags ? [] : nodeFlags);
    if (runner) return contents.calls.push({ runner, script, line: lineOf(env, [program, ...args]) }) > 0;
    const inner = /^(?:ba)?sh$/.test(program) && args.length === 2 && args[0] === '-c' ? args[1] : undefined;
    if (inner !== undefined || program === 'cross-env-shell') {
      readLine(inner ?? args.join(' '), { ...stack, env });
      return true;
    }
    const calls = scriptCalls(program, args, scripts);
    if (calls?.every((call) => scripts.includes(call.name) && !stack.names.includes(call.name))) {
      for (const call of calls) readNamed(call.name, call.args, { ...stack, env });
      return true;
    }
    // Yarn and pnpm start a package's program where no script has its name.
    const [call] = calls ?? [];
    if (call && /^(?:yarn|pnpm)$/.test(program) && !scripts.includes(call.name)) {
      return readCommand([call.name, ...call.args], { ...stack, env });
    }
    return isCheck(command, stack.names);
  }

  function readLine(text: string, stack: CallStack): void {
    let { env } = stack;
    let moved: ShellCommand | undefined;
    for (const command of splitCommands(text, deferUnknown(env))) {
      const [first, ...rest] = command.argv;
      // What follows a pipe only formats the output, and what follows || runs only after a failure.
      if (command.after === '|' || command.after === '||') continue;
      if (first === 'cd' || first === 'pushd') moved = command;
      else if ((first === 'export' || first === 'set') && !command.unresolved) env = { ...env, ...unwrap(rest).env };
      else if (moved) contents.others.push(`${moved.text} && ${command.text}`);
      else if (command.unresolved || ++commandsRead > MAX_COMMANDS) {
        if (!isCheck(unwrap(command.argv), stack.names)) contents.others.push(command.text);
      } else if (!readCommand(command.argv, { ...stack, env })) contents.others.push(command.text);
    }
  }

  if (line !== undefined) readLine(line, { names: [], env: {} });
  else if (scripts.includes('test')) readNamed('test', [], { names: [], env: {} });
  return contents;
}
