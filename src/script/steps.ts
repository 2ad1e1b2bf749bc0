// The steps of a `test` script, and the order in which they must run.
import type { Place } from './script-call.js';
import type { CoverageTool } from './wrappers.js';

/**
 * - `runner`: a command of a runner that paralane can split.
 * - `detected`: tests for which the script has no readable command, so the package's files say which runner they have.
 * - `tests`: any other command that runs tests.
 * - `check`: a linter or a type check.
 * - `task`: a build, or whatever else may prepare the tests or follow them.
 * - `report`: a coverage tool's command that reports on an earlier step, such as `c8 check-coverage`.
 */
export type StepKind = 'runner' | 'detected' | 'tests' | 'check' | 'task' | 'report';

/** A call of a program that only sets variables for another, such as `dotenv -e .env --`. */
export interface VariableLoader extends Place {
  /** The program and its own arguments. */
  readonly argv: readonly string[];
  /** The variables that the script has set since the loader before. */
  readonly env: Step['env'];
  readonly script: string;
}

export interface Step extends Place {
  readonly kind: StepKind;
  /** The command as it is shown. */
  readonly text: string;
  /** The line of shell that runs it, if that is not `text`. */
  readonly line?: string;
  /** The variables that the script has set by then. Values may hold deferred references. */
  readonly env: Readonly<Record<string, string>>;
  /** The loaders that the step runs under, outermost first. `env` has only what is set after the last of them. */
  readonly loaders?: readonly VariableLoader[];
  /** The name of the script that holds the command. */
  readonly script: string;
  /** For a `runner`. `line` is its variables, program and arguments as one plain line of shell. */
  readonly call?: {
    readonly runner: string;
    readonly line: string;
    readonly wildcards?: readonly string[];
    /** Those of the step, and then those that its own `text` starts. */
    readonly loaders?: readonly VariableLoader[];
  };
  /** The tools that wrap a `runner`, or the tool of a `report`. */
  readonly coverageTools?: readonly CoverageTool[];
  /** For a `runner`: the later commands of those tools, which must run as written if this one does. */
  readonly reports?: readonly Step[];
  /** What the command does that only running it whole keeps, such as `| coveralls`. */
  readonly lostIfSplit?: string;
  /** The script runs it also where the command before it has failed. */
  readonly followsFailure?: boolean;
  /** Only the name of the command or its script suggests that it runs `tests`. */
  readonly isGuess?: boolean;
}

export type StepTree =
  | Step
  | {
      /** `packages` run in turn, but none needs the tasks of a later one to wait for its tests. */
      readonly order: 'serial' | 'parallel' | 'packages';
      readonly items: readonly StepTree[];
    };

export const serial = (items: readonly StepTree[]): StepTree => ({ order: 'serial', items });

export const stepsOf = (tree: StepTree): Step[] => ('items' in tree ? tree.items.flatMap(stepsOf) : [tree]);

export function mapSteps(tree: StepTree, change: (step: Step) => StepTree): StepTree {
  return 'items' in tree ? { ...tree, items: tree.items.map((item) => mapSteps(item, change)) } : change(tree);
}

export const runsTests = ({ kind }: Step): boolean => kind === 'runner' || kind === 'detected' || kind === 'tests';

export interface OrderedStep extends Step {
  /** Tasks have even phases, and tests and checks odd ones. Each phase ends before the next begins. */
  readonly phase: number;
  /** The steps that run tests and that the script would have finished before this one. */
  readonly follows: readonly OrderedStep[];
}

/** The steps in the script's order, each in the earliest phase that keeps the order between tasks and tests. */
export function inOrder(tree: StepTree): OrderedStep[] {
  const steps: OrderedStep[] = [];
  type Position = Pick<OrderedStep, 'phase' | 'follows'>;

  function visit(node: StepTree, start: Position): Position {
    if (!('items' in node)) {
      const isOdd = node.kind !== 'task';
      const phase = start.phase + Number(start.phase % 2 !== Number(isOdd));
      const step = { ...node, phase, follows: start.follows };
      steps.push(step);
      if (runsTests(step)) return { phase, follows: [...start.follows, step] };
      // A check holds up no task: it runs beside the next tests.
      return isOdd ? start : { ...start, phase };
    }
    let end = start;
    for (const item of node.items) {
      const phase = node.order === 'serial' ? end.phase : start.phase;
      const reached = visit(item, { phase, follows: node.order === 'parallel' ? start.follows : end.follows });
      end = { phase: Math.max(end.phase, reached.phase), follows: [...new Set([...end.follows, ...reached.follows])] };
    }
    return end;
  }

  visit(tree, { phase: 0, follows: [] });
  return steps;
}
