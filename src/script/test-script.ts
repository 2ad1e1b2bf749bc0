// Follows a script of package.json, through other scripts and packages, to the steps that it comes to. It runs nothing.
import path from 'node:path';
import { projectPath } from '../core/paths.js';
import { UsageError } from '../core/usage-error.js';
import { asOneStep, type Caller, newStep, withTests } from './new-step.js';
import { PACKAGE_MANAGERS } from './package-managers.js';
import { classify, isTestName, isUtility, type KnownRunners, mentionsRunner, runnerOf } from './programs.js';
import type { Place, ScriptCall, Target } from './script-call.js';
import { type ShellCommand, splitCommands } from './shell-parser.js';
import { mapSteps, runsTests, type Step, type StepTree, serial, stepsOf } from './steps.js';
import { TASK_RUNNERS } from './task-runners.js';
import { defer, deferUnknown, quote, resolveDeferred } from './variables.js';
import { type Package, packageAround } from './workspaces.js';
import { COVERAGE_TOOL, unwrap } from './wrappers.js';

/** What reading a script needs to know of the runners and of the project's files. */
export interface ScriptContext {
  readonly root: string;
  readonly runners: KnownRunners;
  /** The runner of a test that is started as `node FILE`. */
  plainScripts(home: Package): string;
  /** The modules that nyc's config has it load. */
  nycPreloads(place: Place): readonly string[];
  /** Whether a runner that the package's files suggest may stand in for a script that can't be read. */
  canDetect(home: Package): boolean;
}

const CALL_READERS = new Map(Object.entries({ ...PACKAGE_MANAGERS, ...TASK_RUNNERS }));
const MAX_COMMANDS = 50_000;
const NOTHING = serial([]);

const NPM_PLACEHOLDER = /^echo ["']?Error: no test specified["']? && exit 1$/;
/** Commands after which the rest of a line has a meaning that only a shell knows. */
const SHELL_SYNTAX = /^(?:if|for|while|until|case|function|\{|!|trap|source|\.|eval|unset|popd|read)$/;
/** Programs that only reformat a runner's output for the screen. */
const FORMATTER = /^(?:tap-(?!junit|xunit|json|html).*|faucet|tnyan|tspec|cat|pino-pretty)$/;

/** A line's commands, each together with what `|` and `||` join to it. */
function chainsOf(commands: readonly ShellCommand[]): ShellCommand[][] {
  const chains: ShellCommand[][] = [];
  for (const command of commands) {
    const isJoined = command.after === '|' || command.after === '||';
    if (!(isJoined && chains.at(-1)?.push(command))) chains.push([command]);
  }
  return chains;
}

function withNodeFlags(env: Step['env'], flags: readonly string[]): Step['env'] {
  if (flags.length === 0) return env;
  const quoted = flags.map((flag) => (/\s/.test(flag) ? JSON.stringify(flag) : flag));
  const earlier = env.NODE_OPTIONS ?? (process.env.NODE_OPTIONS ? defer('"${NODE_OPTIONS}"') : []);
  return { ...env, NODE_OPTIONS: [earlier, quoted].flat().join(' ') };
}

/** A command that does nothing. cmd.exe has no `true`. */
const SUCCEED = process.platform === 'win32' ? 'exit 0' : 'true';

class ScriptReader {
  readonly #context: ScriptContext;
  #commandsRead = 0;

  constructor(context: ScriptContext) {
    this.#context = context;
  }

  /** A script with its `pre` and `post` scripts. `text` takes the place of the script's own. */
  readScript(
    target: Target & { script: string },
    caller: Caller,
    options: { skipsHooks?: boolean; text?: string },
  ): StepTree {
    const { package: home, script, args } = target;
    const inside = (name: string): Caller => {
      const { folder } = home;
      return { ...caller, package: home, folder, stack: [...caller.stack, { folder, script: name }] };
    };
    const hook = (name: string): StepTree =>
      options.skipsHooks || caller.stack.some((each) => each.folder === home.folder && each.script === name)
        ? NOTHING
        : this.readLine(home.scripts[name] ?? '', inside(name));
    const written = (options.text ?? home.scripts[script] ?? '').trim();
    // In a workspace, the placeholder fails npm's run although it is no test.
    if (NPM_PLACEHOLDER.test(written))
      return caller.stack.length > 0 ? newStep('check', written, inside(script)) : NOTHING;
    const text = [written, ...args.map(quote)].join(' ');
    const main = this.readLine(text, inside(script));
    const tree = serial([
      hook(`pre${script}`),
      isTestName(script) ? withTests(main, text, inside(script)) : main,
      hook(`post${script}`),
    ]);
    const entersPackage = caller.stack.at(-1)?.folder !== home.folder;
    return entersPackage ? this.#preferDetection(tree, inside(script)) : tree;
  }

  /** Where only names suggest which of a package's commands run its tests, a runner that its files show is the better bet. */
  #preferDetection(tree: StepTree, caller: Caller): StepTree {
    const tests = stepsOf(tree).filter(runsTests);
    const isUnsure = tests.length > 0 && tests.every((step) => step.isGuess && step.package.folder === caller.folder);
    if (!isUnsure || !this.#context.canDetect(caller.package)) return tree;
    return mapSteps(tree, (step) => {
      if (!step.isGuess) return step;
      return serial([
        { ...step, kind: 'check', isGuess: false },
        ...(step === tests[0] ? [newStep('detected', '', caller)] : []),
      ]);
    });
  }

  readLine(text: string, start: Caller): StepTree {
    const commands = splitCommands(text, deferUnknown(start.env));
    const needsShell = ({ argv: [first = '', ...rest], unresolved }: ShellCommand): boolean =>
      SHELL_SYNTAX.test(first) ||
      (/^(?:cd|pushd)$/.test(first) && (rest.length !== 1 || rest[0] === '-')) ||
      (unresolved !== undefined &&
        (/^(?:cd|pushd|export)$/.test(first) || [first, ...rest].every((arg) => /^\w+=/.test(arg))));
    if (commands.some(needsShell) || /\$[?!]/.test(text)) {
      // A keyword such as `then` stands before the command proper.
      const plain = commands.map((command) => ({
        ...command,
        argv: command.argv.filter((arg) => !/^(?:then|else|do|if|\{|!)$/.test(arg)),
      }));
      return asOneStep(
        text,
        plain.flatMap((command) => stepsOf(this.#readCommand(command, start))),
        start,
      );
    }

    let caller = start;
    let stopsOnError = false;
    const items: StepTree[] = [];
    const chains = chainsOf(commands);
    for (const [at, chain] of chains.entries()) {
      // A variable that this line has set is known only now.
      const [first = '', ...rest] = splitCommands(chain[0]?.text ?? '', deferUnknown(caller.env))[0]?.argv ?? [];
      const assigned = unwrap(/^(?:export|set)$/.test(first) ? rest : [first, ...rest]);
      if (first === 'cd' || first === 'pushd') {
        const folder = path.resolve(caller.folder, resolveDeferred(rest[0] ?? '', process.env));
        caller = { ...caller, folder, package: packageAround(folder) };
      } else if (first === 'set' || first === 'export' || assigned.program === '') {
        stopsOnError ||= first === 'set' && /^-\w*e/.test(rest[0] ?? '');
        caller = { ...caller, env: { ...caller.env, ...assigned.env } };
      } else {
        const next = chains[at + 1]?.[0]?.after ?? (/(?<![&\\])&\s*$/.test(text) ? '&' : '&&');
        const ending = next === '&' ? ' &' : next === '&&' || stopsOnError ? '' : ` || ${SUCCEED}`;
        const tree = this.#readChain(chain, caller);
        // A task that the script doesn't wait for, or whose failure it overlooks, is run in the same way.
        const followsFailure = !stopsOnError && /[;\n]/.test(chain[0]?.after ?? '');
        const changed = (step: Step): Step => ({
          ...step,
          ...(ending && { line: (step.line ?? step.text) + ending }),
          ...(followsFailure && { followsFailure }),
        });
        items.push(mapSteps(tree, (step) => (step.kind === 'task' ? changed(step) : step)));
      }
    }
    return serial(items);
  }

  #readChain(chain: readonly ShellCommand[], caller: Caller): StepTree {
    const reread = chain.map((command) => ({
      ...command,
      ...splitCommands(command.text, deferUnknown(caller.env))[0],
      after: command.after,
    }));
    const [head, ...tail] = reread as [ShellCommand, ...ShellCommand[]];
    const tree = this.#readCommand(head, caller);
    const isHarmless = ({ after, argv: [program = '', code] }: ShellCommand): boolean =>
      after === '|' ? FORMATTER.test(program) : program === 'exit' && code !== '0';
    const usesFile = reread.some((command) => command.usesFile);
    if (!usesFile && tail.every(isHarmless)) return tree;

    const text = reread.map((command) => (command === head ? head.text : `${command.after} ${command.text}`)).join(' ');
    const steps = stepsOf(tree);
    if (!steps.some(({ kind }) => kind === 'runner')) {
      const others = tail.flatMap((command) => stepsOf(this.#readCommand(command, caller))).filter(runsTests);
      return asOneStep(text, [...steps, ...others], caller);
    }
    // To overlook a runner's failure, as `|| true` does, would be a false pass.
    if (!usesFile && tail.every((command) => command.after === '||' || isHarmless(command))) return tree;
    const lostIfSplit = text.slice(head.text.length).trim() || `the redirection in ${text}`;
    const [only] = steps;
    if (only?.folder === caller.folder && steps.length === 1)
      return { ...only, ...newStep('runner', text, caller), lostIfSplit };
    return asOneStep(text, steps, caller);
  }

  #readCommand({ text, argv, wildcards, unresolved, subshell }: Omit<ShellCommand, 'after'>, caller: Caller): StepTree {
    if (++this.#commandsRead > MAX_COMMANDS) {
      throw new UsageError(`The test script comes to more than ${MAX_COMMANDS} commands.`, {
        hint: 'Declare "suites" in a config, and set "script" to "paralane" there.',
      });
    }
    if (subshell !== undefined) return this.readLine(subshell, caller);
    const { root, runners, plainScripts, nycPreloads } = this.#context;
    const cwd = projectPath(root, caller.folder);
    const command = unwrap(argv, () => nycPreloads(caller));
    const { program, nodeFlags } = command;
    if (/^(?:echo|printf|true|:|wait|)$/.test(program) || `${program} ${command.args}` === 'exit 0') return NOTHING;
    const entryPoint = program === 'node' ? path.basename(command.args[0] ?? '', '.js') : program;
    if (/^para(?:lane|unit|test)$/.test(entryPoint)) return newStep('detected', text, caller);
    if (COVERAGE_TOOL.test(program) && command.args.some((arg) => /^(?:report|check-coverage)$/.test(arg))) {
      return { ...newStep('report', text, caller), coverageTools: [{ program, args: command.args, cwd }] };
    }

    const runner = runnerOf(command, runners, plainScripts(caller.package));
    const { takesNodeFlags: takesFlags, takesFilters } = runners.find(({ name }) => name === runner)?.script ?? {};
    const args = takesFlags ? [...nodeFlags, ...command.args] : command.args;
    const env = withNodeFlags({ ...caller.env, ...command.env }, takesFlags ? [] : nodeFlags);
    const coverageTools = [...caller.coverageTools, ...command.coverageTools.map((tool) => ({ ...tool, cwd }))];
    if (runner && unresolved) return newStep('tests', text, caller);
    if (runner) {
      const variables = Object.entries(env).map(([name, value]) => `${name}=${quote(value)}`);
      const line = [...variables, ...[program, ...args].map(quote)].join(' ');
      const call = { runner, line, ...(takesFilters && wildcards?.length && { wildcards }) };
      return { ...newStep('runner', text, caller), call, coverageTools };
    }

    const call = CALL_READERS.get(program)?.(args, caller);
    const [target, second] = call?.targets ?? [];
    if (target && !second && target.script === undefined && target.package.folder === caller.package.folder) {
      // `yarn NAME` may be a program or a command of Yarn's own, so the step keeps the text that runs either.
      const wrappers = argv.slice(0, argv.length - command.args.length - 1);
      return this.#readCommand({ text, argv: [...wrappers, ...target.args], wildcards, unresolved }, caller);
    }
    const callee = { ...caller, env, coverageTools };
    const inner = call ? this.#readCall(call, callee) : this.#readShellCall(program, args, callee);
    const steps = inner && stepsOf(inner);
    if (inner && steps) {
      const isElsewhere = steps.some((step) => step.package.folder !== caller.package.folder);
      // A tool that builds or lints the workspaces does so best itself, with its own order and cache.
      return unresolved || (isElsewhere && !steps.some(runsTests)) ? asOneStep(text, steps, caller) : inner;
    }
    const scripts = caller.stack.map(({ script }) => script);
    const callsTests =
      CALL_READERS.has(program) &&
      program !== 'node' &&
      args.some((arg) => isTestName(arg.replace(/^.*=/, '').replace('*', '')));
    const isCompound =
      unresolved !== undefined && !isUtility(program) && mentionsRunner(text.split(/[\s()]+/), runners);
    return newStep(callsTests || isCompound ? 'tests' : classify(command, scripts, runners), text, caller);
  }

  #readShellCall(program: string, args: readonly string[], caller: Caller): StepTree | undefined {
    if (program === 'cross-env-shell') return this.readLine(args.join(' '), caller);
    const isShell = /^(?:ba)?sh$/.test(program) && args.length === 2 && args[0] === '-c';
    return isShell ? this.readLine(args[1] ?? '', caller) : undefined;
  }

  #readCall(call: ScriptCall, caller: Caller): StepTree {
    const items = call.targets.map((target) => this.#readTarget(target, call, caller));
    const spansPackages = new Set(call.targets.map((target) => target.package.folder)).size > 1;
    return { order: call.isParallel ? 'parallel' : spansPackages ? 'packages' : 'serial', items };
  }

  #readTarget({ package: home, script, args }: Target, call: ScriptCall, caller: Caller): StepTree {
    const there = home.folder === caller.package.folder ? caller : { ...caller, package: home, folder: home.folder };
    if (script === undefined) return this.#readCommand({ text: args.map(quote).join(' '), argv: args }, there);
    // A command for all workspaces may include the package whose script it is.
    if (caller.stack.some((each) => each.folder === home.folder && each.script === script)) return NOTHING;
    if (script in home.scripts) return this.readScript({ package: home, script, args }, caller, call);
    // The package manager fails on a missing script, and says so best itself.
    return newStep(isTestName(script) ? 'tests' : 'task', `npm run ${quote(script)}`, there);
  }
}

const callerAt = (place: Place): Caller => ({ ...place, stack: [], env: {}, coverageTools: [] });

/** The `test` script of a package. `text` takes the place of the script, and `skipsHooks` leaves out `pretest` and `posttest`. */
export function readTestScript(
  home: Package,
  context: ScriptContext,
  options: { readonly text?: string; readonly skipsHooks?: boolean } = {},
): StepTree {
  if ((options.text ?? home.scripts.test) === undefined) return NOTHING;
  const caller = callerAt({ package: home, folder: home.folder });
  return new ScriptReader(context).readScript({ package: home, script: 'test', args: [] }, caller, options);
}

export function readCommandLine(line: string, place: Place, context: ScriptContext): StepTree {
  return new ScriptReader(context).readLine(line, callerAt(place));
}
