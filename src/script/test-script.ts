// Follows a script of package.json, through other scripts and packages, to the steps that it comes to. It runs nothing.
import fs from 'node:fs';
import path from 'node:path';
import { projectPath } from '../core/paths.js';
import { UsageError } from '../core/usage-error.js';
import { type Caller, calleeOf, inScript } from './caller.js';
import { usesModernYarn } from './manager-settings.js';
import { asOneStep, newStep, withTests } from './new-step.js';
import { PACKAGE_MANAGERS } from './package-managers.js';
import { classify, isTestName, isUtility, type KnownRunners, mentionsRunner, runnerOf } from './programs.js';
import type { Place, ScriptCall, Target } from './script-call.js';
import { SCRIPT_GROUPS } from './script-groups.js';
import { asInLine, type Chain, chainsOf, isHarmless, needsShell, passedOn } from './shell-forms.js';
import { type ShellCommand, splitCommands } from './shell-parser.js';
import { mapSteps, runsTests, type StepTree, serial, stepsOf } from './steps.js';
import { TASK_RUNNERS } from './task-runners.js';
import { deferUnknown, quote, resolveDeferred } from './variables.js';
import { expandedArgs } from './wildcards.js';
import { type Package, packageAround } from './workspaces.js';
import { COVERAGE_TOOL, type Unwrapped, unwrap } from './wrappers.js';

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

const CALL_READERS = new Map(Object.entries({ ...PACKAGE_MANAGERS, ...SCRIPT_GROUPS, ...TASK_RUNNERS }));
const MAX_COMMANDS = 50_000;
const NOTHING = serial([]);

const SHELL = /^(?:ba|z)?sh$/;
const NPM_PLACEHOLDER = /^echo ["']?Error: no test specified["']? && exit 1$/;

/** A target's arguments as a line of shell, in which a `*` that was unquoted stays so. */
function argumentsOf({ args, wildcards }: Target): string {
  const withStars = (arg: string): string => arg.replace(/[^*]+/g, quote);
  return args.map((arg) => (wildcards?.includes(arg) ? withStars(arg) : quote(arg))).join(' ');
}

/** What a command is that leads to no script or runner. Where it starts other commands, their words may show tests. */
function kindOfUnread(
  command: Unwrapped,
  { text, unresolved }: Pick<ShellCommand, 'text' | 'unresolved'>,
  caller: Caller,
  runners: KnownRunners,
): ReturnType<typeof classify> {
  const { program, args } = command;
  const words = text.split(/[\s()'"]+/);
  const startsCommands =
    program !== 'node' && (CALL_READERS.has(program) || (SHELL.test(program) && /^-\w*c/.test(args[0] ?? '')));
  const callsTests =
    startsCommands && words.slice(1).some((word) => isTestName(word.replace(/^.*=/, '').replace('*', '')));
  const isCompound =
    (startsCommands || unresolved !== undefined) && !isUtility(program) && mentionsRunner(words, runners);
  const scripts = caller.stack.map((each) => each.script);
  return callsTests || isCompound ? 'tests' : classify(command, scripts, runners);
}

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
    const { package: home, script } = target;
    const inside = inScript(caller, home);
    const hook = (name: string): StepTree =>
      options.skipsHooks || caller.stack.some((each) => each.folder === home.folder && each.script === name)
        ? NOTHING
        : this.readLine(home.scripts[name] ?? '', inside(name));
    const written = (options.text ?? home.scripts[script] ?? '').trim();
    // In a workspace, the placeholder fails npm's run although it is no test.
    if (NPM_PLACEHOLDER.test(written))
      return caller.stack.length > 0 ? newStep('check', written, inside(script)) : NOTHING;
    const text = `${written} ${argumentsOf(target)}`.trim();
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
    const chains = chainsOf(splitCommands(text, deferUnknown(start)));
    const isRunner = (head: ShellCommand): boolean =>
      stepsOf(this.#readCommand(head, start)).some(({ kind }) => kind === 'runner');
    if (needsShell(text, chains, isRunner)) {
      const parts = chains.flat().flatMap((command) => {
        // A keyword such as `then` stands before the command proper.
        const argv = command.argv.filter((arg) => !/^(?:then|else|do|if|\{|!)$/.test(arg));
        return stepsOf(this.#readCommand({ ...command, argv }, start));
      });
      return asOneStep(text, parts, start);
    }

    let caller = start;
    let beforeList = start;
    const items: StepTree[] = [];
    for (const [at, chain] of chains.entries()) {
      const [{ after = ';', text: written }] = chain;
      // Commands that run in the background have a shell of their own, whose folder and variables end with them.
      if (after === '&') caller = beforeList;
      if (after !== '&&') beforeList = caller;
      // A variable that this line has set is known only now.
      const [first = '', ...rest] = splitCommands(written, deferUnknown(caller))[0]?.argv ?? [];
      const assigned = unwrap(/^(?:export|set)$/.test(first) ? rest : [first, ...rest]);
      if (first === 'cd' || first === 'pushd') {
        const outer = { ...process.env, PWD: caller.folder };
        const folder = path.resolve(caller.folder, resolveDeferred(rest[0] ?? '', outer));
        caller = { ...caller, folder, package: packageAround(folder) };
      } else if (first === 'set' || first === 'export' || assigned.program === '') {
        const stopsOnError = caller.stopsOnError || (first === 'set' && rest.some((arg) => /^-\w*e/.test(arg)));
        const env = passedOn(first, assigned.env, text, { ...process.env, ...caller.env });
        caller = { ...caller, stopsOnError, env: { ...caller.env, ...env } };
      } else {
        const next = chains[at + 1]?.[0].after ?? (/(?<![&\\])&\s*$/.test(text) ? '&' : '&&');
        const position = { chain, previous: chains[at - 1], next, stopsOnError: caller.stopsOnError };
        items.push(mapSteps(this.#readChain(chain, caller), (step) => asInLine(step, position)));
      }
    }
    return serial(items);
  }

  #readChain(chain: Chain, caller: Caller): StepTree {
    const reread = chain.map((command) => ({
      ...command,
      ...splitCommands(command.text, deferUnknown(caller))[0],
      after: command.after,
    }));
    const [head, ...tail] = reread as [ShellCommand, ...ShellCommand[]];
    const tree = this.#readCommand(head, caller);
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
    // `run` is a command only in Yarn's own shell.
    if (argv[0] === 'run' && usesModernYarn(caller.folder))
      return this.#readCommand({ text: `yarn ${text}`, argv: ['yarn', ...argv], wildcards, unresolved }, caller);
    const { root, runners, plainScripts, nycPreloads } = this.#context;
    const cwd = projectPath(root, caller.folder);
    const command = unwrap(argv, () => nycPreloads(caller));
    const { program, nodeFlags } = command;
    if (/^(?:echo|printf|true|:|wait|)$/.test(program) || `${program} ${command.args}` === 'exit 0') return NOTHING;
    if (COVERAGE_TOOL.test(program) && command.args.some((arg) => /^(?:report|check-coverage)$/.test(arg))) {
      return { ...newStep('report', text, caller), coverageTools: [{ program, args: command.args, cwd }] };
    }

    const runner = runnerOf(command, runners, plainScripts(caller.package));
    const takesFlags = runners.find(({ name }) => name === runner)?.script?.takesNodeFlags;
    const args = takesFlags ? [...nodeFlags, ...command.args] : command.args;
    const callee = calleeOf(command, takesFlags ? [] : nodeFlags, caller, cwd);
    const { env, loaders, coverageTools } = callee;
    const entryPoint = program === 'node' ? path.basename(command.args[0] ?? '', '.js') : program;
    if (/^para(?:lane|unit|test)$/.test(entryPoint)) return { ...newStep('detected', text, caller), env, loaders };
    // A loader may set NODE_OPTIONS, which the flags would replace.
    const isInDoubt = unresolved !== undefined || (loaders !== undefined && nodeFlags.length > 0 && !takesFlags);
    if (runner && isInDoubt) return newStep('tests', text, caller);
    if (runner) {
      const variables = Object.entries(env).map(([name, value]) => `${name}=${quote(value)}`);
      const line = [...variables, ...[program, ...args].map(quote)].join(' ');
      return { ...newStep('runner', text, caller), call: { runner, line, wildcards, loaders }, coverageTools };
    }

    // A folder that an earlier step makes has no scripts to read yet.
    const isReadable =
      !command.isProjectFile && (caller.folder === caller.package.folder || fs.existsSync(caller.folder));
    const script = caller.stack.at(-1)?.script ?? '';
    const call = isReadable ? CALL_READERS.get(program)?.(args, { ...caller, script }) : undefined;
    const [target, second] = call?.targets ?? [];
    if (target && !second && target.script === undefined && target.package.folder === caller.package.folder) {
      // `yarn NAME` may be a program or a command of Yarn's own, so the step keeps the text that runs either.
      const wrappers = argv.slice(0, argv.length - command.args.length - 1);
      return this.#readCommand({ text, argv: [...wrappers, ...target.args], wildcards, unresolved }, caller);
    }
    const inner = call ? this.#readCall(call, callee, wildcards) : this.#readShellCall(program, args, callee);
    const steps = inner && stepsOf(inner);
    if (inner && steps) {
      const isElsewhere = steps.some((step) => step.package.folder !== caller.package.folder);
      // A tool that builds or lints the workspaces does so best itself, with its own order and cache.
      const needsNoSplit = (isElsewhere || command.loaders.length > 0) && !steps.some(runsTests);
      return isInDoubt || needsNoSplit ? asOneStep(text, steps, caller) : inner;
    }
    return newStep(kindOfUnread(command, { text, unresolved }, caller, runners), text, caller);
  }

  #readShellCall(program: string, args: readonly string[], caller: Caller): StepTree | undefined {
    if (program === 'cross-env-shell') return this.readLine(args.join(' '), caller);
    const [options = '', line = ''] = args;
    if (!SHELL.test(program) || args.length !== 2 || !/^-[eux]*c$/.test(options)) return undefined;
    const shell = program === 'sh' ? undefined : program;
    return this.readLine(line, { ...caller, shell, stopsOnError: options.includes('e') });
  }

  /** `wildcards` are the arguments of the call that its shell would have expanded. */
  #readCall(call: ScriptCall, caller: Caller, wildcards?: readonly string[]): StepTree {
    const items = call.targets.map((target) => {
      // Patterns start from the caller's folder. Within it they can stay, and match the files of the moment they run.
      if (target.package.folder === caller.folder) return this.#readTarget({ ...target, wildcards }, call, caller);
      return this.#readTarget({ ...target, args: expandedArgs({ ...target, wildcards }, caller.folder) }, call, caller);
    });
    const spansPackages = new Set(call.targets.map((target) => target.package.folder)).size > 1;
    return { order: call.isParallel ? 'parallel' : spansPackages ? 'packages' : 'serial', items };
  }

  #readTarget(target: Target, { skipsHooks }: ScriptCall, caller: Caller): StepTree {
    const { package: home, script, args, wildcards, written } = target;
    const there = home.folder === caller.package.folder ? caller : { ...caller, package: home, folder: home.folder };
    if (script === undefined) return this.#readCommand({ text: argumentsOf(target), argv: args, wildcards }, there);
    if (written) {
      const withVariables = { ...caller, env: { ...caller.env, ...written.env } };
      return this.readScript({ ...target, script }, withVariables, { skipsHooks, text: written.line });
    }
    // A command for all workspaces may include the package whose script it is.
    if (caller.stack.some((each) => each.folder === home.folder && each.script === script)) return NOTHING;
    if (script in home.scripts) return this.readScript({ ...target, script }, caller, { skipsHooks });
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
