// Follows a script of package.json to the runner commands in it.
import type { Env } from '../../core/command.js';
import type { RunnerName } from '../../core/test-file.js';
import { commandLine } from '../../core/text.js';
import { isCheck, runnerOf } from './programs.js';
import { scriptCalls } from './script-calls.js';
import { type ShellCommand, splitCommands } from './shell-words.js';
import { unwrap } from './wrappers.js';

export interface RunnerCall {
  readonly runner: RunnerName;
  /** The script that holds it. */
  readonly script: string;
  readonly program: string;
  readonly args: readonly string[];
  readonly env: Readonly<Record<string, string>>;
}

export interface Reading {
  readonly calls: RunnerCall[];
  /** Commands that may test or prepare something, but are no runner's or can't be read. */
  readonly others: string[];
}

export interface ScriptContext {
  readonly scripts: Readonly<Record<string, unknown>>;
  readonly env: Env;
  /** The runner of a test that is started as `node FILE`. */
  readonly plainScripts: RunnerName;
  /** The modules that nyc's config has it load. */
  nycPreloads(): readonly string[];
}

/** A script on its way to being read. */
interface Frame {
  /** The scripts that lead to it, and its own name last. */
  readonly names: readonly string[];
  readonly env: Readonly<Record<string, string>>;
}

const MOST_COMMANDS = 1000;

/** The call as one line of shell, which reads back as the same call. */
export function callLine({ program, args, env }: Pick<RunnerCall, 'program' | 'args' | 'env'>): string {
  const assignments = Object.entries(env).map(([name, value]) => `${name}=${commandLine([value], 'linux')}`);
  return [...assignments, commandLine([program, ...args], 'linux')].join(' ');
}

function withNodeFlags(env: Frame['env'], flags: readonly string[], inherited: Env): Frame['env'] {
  if (flags.length === 0) return env;
  const quoted = flags.map((flag) => (/[\s"]/.test(flag) ? JSON.stringify(flag) : flag));
  return { ...env, NODE_OPTIONS: [env.NODE_OPTIONS ?? inherited.NODE_OPTIONS ?? [], quoted].flat().join(' ') };
}

export function readScript(line: string, name: string, context: ScriptContext): Reading {
  const reading: Reading = { calls: [], others: [] };
  const scripts = Object.keys(context.scripts).filter((each) => typeof context.scripts[each] === 'string');
  let commandsRead = 0;

  function readNamed(script: string, args: readonly string[], { names, env }: Frame): void {
    for (const each of [`pre${script}`, script, `post${script}`].filter((hook) => scripts.includes(hook))) {
      const added = each === script ? commandLine(args, 'linux') : '';
      readLine(`${context.scripts[each]} ${added}`, { names: [...names, each], env });
    }
  }

  /** Says whether the command was understood. */
  function readCommand(words: readonly string[], frame: Frame): boolean {
    const command = unwrap(words, context.nycPreloads);
    const { program, nodeFlags } = command;
    const script = frame.names.at(-1) ?? name;
    const runner = runnerOf(command, context.plainScripts);
    // These two adapters find Node's flags among the runner's, also those that NODE_OPTIONS doesn't allow.
    const takesFlags = runner === 'jest' || runner === 'mocha';
    const args = takesFlags ? [...nodeFlags, ...command.args] : command.args;
    const env = withNodeFlags({ ...frame.env, ...command.env }, takesFlags ? [] : nodeFlags, context.env);
    if (runner) return reading.calls.push({ runner, script, program, args, env }) > 0;
    const inner = /^(?:ba)?sh$/.test(program) && args.length === 2 && args[0] === '-c' ? args[1] : undefined;
    if (inner !== undefined || program === 'cross-env-shell') {
      readLine(inner ?? args.join(' '), { ...frame, env });
      return true;
    }
    const calls = scriptCalls(program, args, scripts);
    if (calls?.every((call) => scripts.includes(call.name) && !frame.names.includes(call.name))) {
      for (const call of calls) readNamed(call.name, call.args, { ...frame, env });
      return true;
    }
    // Yarn and pnpm start a package's program where no script has its name.
    const [call] = calls ?? [];
    if (call && /^(?:yarn|pnpm)$/.test(program) && !scripts.includes(call.name)) {
      return readCommand([call.name, ...call.args], { ...frame, env });
    }
    return frame.names.some((each) => isCheck(command, each));
  }

  function readLine(text: string, frame: Frame): void {
    let { env } = frame;
    let moved: ShellCommand | undefined;
    for (const command of splitCommands(text, { ...context.env, ...env })) {
      const [first, ...rest] = command.words;
      // What follows a pipe only formats the output, and what follows || runs only after a failure.
      if (command.after === '|' || command.after === '||') continue;
      if (first === 'cd' || first === 'pushd') moved = command;
      else if ((first === 'export' || first === 'set') && !command.obscure) env = { ...env, ...unwrap(rest).env };
      else if (moved) reading.others.push(`${moved.text} && ${command.text}`);
      else if (command.obscure || ++commandsRead > MOST_COMMANDS) {
        if (!frame.names.some((each) => isCheck(unwrap(command.words), each))) reading.others.push(command.text);
      } else if (!readCommand(command.words, { ...frame, env })) reading.others.push(command.text);
    }
  }

  if (context.scripts[name] === line) readNamed(name, [], { names: [], env: {} });
  else readLine(line, { names: [name], env: {} });
  return reading;
}
