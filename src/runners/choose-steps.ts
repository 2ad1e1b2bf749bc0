// Sorts the steps of the script into those that become suites and those that are left out.
import fs from 'node:fs';
import path from 'node:path';
import type { Config } from '../config/config.js';
import { withoutPasswords } from '../core/text.js';
import { splitCommands } from '../script/shell-parser.js';
import { type OrderedStep, runsTests, type Step } from '../script/steps.js';
import type { Package } from '../script/workspaces.js';
import { type Unwrapped, unwrap } from '../script/wrappers.js';
import { type Choice, DEFAULT_CHOICE, detectRunners, otherLanguages } from './detection.js';
import type { AdapterContext, Suite } from './runner.js';

type Notify = AdapterContext['notify'];

/** The runners that a package's files suggest, where its script names none. */
function detectedChoices(config: Config, home: Package, notify: Notify): Choice[] {
  const others = otherLanguages(config, home.folder);
  if (config.runner && home.folder === config.root) {
    return [others.find(({ runner }) => runner === config.runner) ?? { runner: config.runner, origin: 'as asked' }];
  }
  if (others.length > 0) return others;
  const [choice = DEFAULT_CHOICE, ...rest] = detectRunners(home.folder, home.manifest);
  const rivals = [...new Set(rest.map(({ runner }) => runner))].filter((runner) => runner !== choice.runner);
  if (rivals.length > 0) {
    const subject = home.folder === config.root ? 'The project' : home.name;
    notify(
      'warning',
      `${subject} also has ${rivals.join(' and ')}. Choose with --runner, or declare "suites" in a config.`,
    );
  }
  return [choice];
}

const commandOf = (text: string): Unwrapped => unwrap(splitCommands(text, () => '')[0]?.argv ?? []);

/** The options with which a script's call of paralane gives the verdict that it gives without them. */
const PLAIN_OPTION = /^--(?:whole-script|fast|bail|cache|parallel|reporter)(?:=|$)/;

/** Whether a call of paralane has arguments or a config that this run lacks. At the root, only `--whole-script` cares. */
function needsOwnRun({ kind, text, package: { folder, manifest } }: Step, config: Config): boolean {
  if (kind !== 'detected' || text === '') return false;
  if (folder === config.root) {
    const isWholeRun = config.wholeScript && config.filters.length === 0 && !config.coverage;
    const { program, args } = commandOf(text);
    return isWholeRun && !args.slice(program === 'node' ? 1 : 0).every((arg) => PLAIN_OPTION.test(arg));
  }
  return (
    text !== 'paralane' ||
    'paralane' in manifest ||
    fs.readdirSync(folder).some((name) => name.startsWith('paralane.config.'))
  );
}

/** Whether a suite of the config takes the place of a command of the script. */
export function standsInFor({ cwd = '', runner }: Suite, { kind, folder, call }: Step, root: string): boolean {
  return path.resolve(root, cwd) === folder && (kind === 'detected' || (kind === 'runner' && runner === call?.runner));
}

function describeLeftOut({ text, script }: Step): string {
  return withoutPasswords(script === 'test' || text.includes(script) ? text : `${text} (${script})`);
}

interface Chosen {
  readonly step: OrderedStep;
  readonly program: string;
  readonly choice?: Choice;
}

/** The steps that become suites beside the declared ones, each once, and those that are left out. */
export function chooseSteps(
  config: Config,
  root: Package,
  all: readonly OrderedStep[],
  declared: readonly Suite[],
  notify: Notify,
) {
  const { wholeScript, runner: asked } = config;
  const chosen = new Map<string, Chosen>();
  const leftOut: string[] = [];
  const choose = (step: OrderedStep, program: string, choice?: Choice): void => {
    const key = JSON.stringify([
      step.folder,
      choice?.runner ?? (step.kind === 'runner' ? step.call?.line : [step.text, step.env]),
      (step.call ?? step).loaders?.map(({ argv, env }) => [argv, env]),
      // After a build, or under a coverage tool, the same command may have another verdict.
      wholeScript && [step.phase, step.line, step.coverageTools],
    ]);
    const addsCoverage = step.coverageTools?.length && !chosen.get(key)?.step.coverageTools?.length;
    if (!chosen.has(key) || addsCoverage) chosen.set(key, { step, program, choice });
  };
  const isDeclared = (step: Step): boolean => declared.some((suite) => standsInFor(suite, step, root.folder));
  const isAsked = (runner: string | undefined): boolean =>
    wholeScript || (declared.length === 0 && (!asked || runner === asked));
  const inSetup = ({ text, script }: Step): boolean =>
    [config.setup, config.teardown].some(
      (line) => line?.includes(text) || (script !== 'test' && line?.split(/\s+/).includes(script)),
    );

  for (const step of all) {
    if (needsOwnRun(step, config)) {
      if (isAsked(undefined)) choose({ ...step, kind: 'tests' }, 'paralane');
    } else if (step.kind === 'detected') {
      if (isDeclared(step) || (declared.length > 0 && step.folder === root.folder)) continue;
      for (const choice of detectedChoices(config, step.package, notify))
        if (isAsked(choice.runner)) choose(step, choice.runner, choice);
    } else if (step.kind === 'runner') {
      if (step.lostIfSplit) leftOut.push(withoutPasswords(step.lostIfSplit));
      if (isDeclared(step)) continue;
      if (isAsked(step.call?.runner)) choose(step, step.call?.runner ?? '');
      else leftOut.push(describeLeftOut(step));
    } else if (step.kind === 'tests' ? isAsked(undefined) : wholeScript) {
      if (step.kind !== 'task') choose(step, commandOf(step.text).program || 'script');
    } else if (!inSetup(step)) leftOut.push(describeLeftOut(step));
  }

  if (declared.length === 0) {
    const tests = [...chosen.values()].filter(({ step }) => runsTests(step));
    const phase = tests[0]?.step.phase ?? 1;
    const atRoot: OrderedStep = {
      kind: 'detected',
      text: '',
      script: '',
      env: {},
      package: root,
      folder: root.folder,
      phase,
      follows: [],
    };
    // The runner of another language runs beside the script's, unless the script calls it in some way.
    const isCalled = (runner: string): boolean =>
      tests.some(({ step, program }) => program === runner || /vendor\/bin|^composer /.test(step.text));
    const needsDetection = asked
      ? !tests.some(({ program }) => program === asked)
      : tests.length === 0 && !(wholeScript && all.length > 0);
    const added = needsDetection
      ? detectedChoices(config, root, notify)
      : asked
        ? []
        : otherLanguages(config, root.folder).filter(({ runner }) => !isCalled(runner));
    for (const choice of added) choose(atRoot, choice.runner, choice);
  }
  return { chosen: [...chosen.values()], leftOut };
}
