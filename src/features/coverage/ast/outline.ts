// Finds in a source what Istanbul's instrumenter would count, and where in V8's ranges each count can be read.
// The original text is outlined, never a transform's output, so a source has one shape however it was loaded.
import type * as Ast from '@babel/types';
import type { FunctionShape, Shape, Span } from '../shape.js';
import { hintFor, ignoredLines, ignoresFile } from './hints.js';
import { hasWrongCounterAfter, jumpsOutOf } from './jumps.js';
import { childrenOf, isDecision, isFollowedByCounter, LOOPS, nameOf, STATEMENTS, spanOf } from './nodes.js';

/** A piece of a source whose count is read where it starts. */
export interface Point {
  readonly start: number;
  readonly end: number;
  /** The index of an earlier point that always runs before this one, with no counter of V8's due in between. */
  readonly after?: number;
  /** For code in a class but in none of its methods: whether it runs with the class, or with each instance. */
  readonly phase?: 'static' | 'instance';
  /** Where set, this point's count is not V8's, but that of `after` less the counts of these points. */
  readonly less?: readonly number[];
}

/** Where a count is read: the index of a point, or a pair for the first point's count less the second's. */
export type CountRef = number | readonly [number, number];

export interface Outline {
  readonly shape: Shape;
  readonly points: readonly Point[];
  /** Where to read each count of the shape, in the order of a tally. */
  readonly countRefs: readonly CountRef[];
}

type Counted<Item> = { item: Item; countRef: CountRef };
type Arm = { span: Span | null; countRef: CountRef };

class Outliner {
  readonly points: Point[] = [];
  readonly statements: Counted<Span>[] = [];
  readonly functions: Counted<FunctionShape>[] = [];
  readonly branches: { type: string; loc: Span; arms: Arm[] }[] = [];
  readonly #isIgnoredLine: (line: number) => boolean;
  #function = { complexity: 1 };
  #previous: number | undefined;
  #phase: Point['phase'];
  #isIgnoring = false;

  constructor(isIgnoredLine: (line: number) => boolean) {
    this.#isIgnoredLine = isIgnoredLine;
  }

  visit(node: Ast.Node | null | undefined, parent?: Ast.Node, ignore = false): void {
    if (!node || ('declare' in node && node.declare)) return;
    const [wasIgnoring, phase] = [this.#isIgnoring, this.#phase];
    this.#isIgnoring ||= ignore || hintFor(node) === 'next';
    if (isDecision(node)) this.#function.complexity++;
    if (STATEMENTS.has(node.type)) this.#statement(node);
    const entry = this.#previous;
    this.#visitInside(node, parent);
    if (hasWrongCounterAfter(node)) this.#pointAfterLoop(node, parent, entry);
    else if (isFollowedByCounter(node)) this.#previous = undefined;
    this.#isIgnoring = wasIgnoring;
    this.#phase = phase;
  }

  #visitInside(node: Ast.Node, parent: Ast.Node | undefined): void {
    switch (node.type) {
      case 'FunctionDeclaration':
      case 'FunctionExpression':
      case 'ArrowFunctionExpression':
      case 'ObjectMethod':
      case 'ClassMethod':
      case 'ClassPrivateMethod':
        if ('key' in node) this.visit(node.key, node);
        this.#underNewCounter(() => this.#visitFunction(node, parent));
        break;
      case 'VariableDeclarator':
        this.visit(node.id, node);
        this.#visitValue(node.init, node);
        break;
      case 'ClassDeclaration':
      case 'ClassExpression':
        this.#phase = 'static';
        this.#visitChildren(node);
        break;
      case 'ClassProperty':
      case 'ClassPrivateProperty':
        this.visit(node.key, node);
        if (node.static) this.#visitValue(node.value, node);
        else this.#underNewCounter(() => this.#visitValue(node.value, node, 'instance'));
        break;
      case 'AssignmentPattern':
        this.#branch('default-arg', node).push({ span: spanOf(node.right), countRef: this.#point(node.right) });
        this.#visitChildren(node);
        break;
      case 'IfStatement':
        this.#visitIf(node);
        break;
      case 'SwitchStatement':
        this.#visitArms(node, 'switch', node.discriminant, node.cases);
        break;
      case 'ConditionalExpression':
        this.#visitArms(node, 'cond-expr', node.test, [node.consequent, node.alternate]);
        break;
      case 'LogicalExpression':
        this.#visitOperands(node, this.#branch('binary-expr', node));
        break;
      default:
        this.#visitChildren(node);
    }
  }

  #visitValue(value: Ast.Node | null | undefined, parent: Ast.Node, phase = this.#phase): void {
    this.#phase = phase;
    if (value) this.#statement(value);
    this.visit(value, parent);
  }

  #visitChildren(node: Ast.Node): void {
    const isLoop = LOOPS.has(node.type);
    for (const child of childrenOf(node)) {
      const hasCounter =
        (isLoop && child === (node as Ast.Loop).body) || (node.type === 'TryStatement' && child !== node.block);
      if (hasCounter) this.#underNewCounter(() => this.visit(child, node));
      else this.visit(child, node);
    }
  }

  #visitFunction(node: Ast.Function, parent: Ast.Node | undefined): void {
    const [line, column] = spanOf(node);
    const id = 'id' in node ? node.id : undefined;
    const item = {
      name: nameOf(node, parent) ?? `(anonymous_${this.functions.length})`,
      decl: id ? spanOf(id) : ([line, column, line, column + 1] as const),
      loc: spanOf(node.body),
      complexity: 1,
    };
    const outer = this.#function;
    this.#function = item;
    this.#phase = undefined;
    const countRef = this.#point(node.body);
    // Istanbul has no counter for a private method, only for what is in it.
    if (node.type !== 'ClassPrivateMethod' && this.#counts(node)) this.functions.push({ item, countRef });
    this.#underNewCounter(() => {
      for (const parameter of node.params) this.visit(parameter, node);
    });
    if (node.body.type !== 'BlockStatement') this.#statement(node.body);
    this.visit(node.body, node);
    this.#function = outer;
  }

  #visitIf(node: Ast.IfStatement): void {
    const whole = this.#previous as number;
    const hint = hintFor(node);
    const arms = this.#branch('if', node);
    this.visit(node.test, node);
    const taken = this.#arm(node.consequent, node, hint === 'if');
    if (hint !== 'if') arms.push({ span: spanOf(node), countRef: taken });
    const other = node.alternate ? this.#arm(node.alternate, node, hint === 'else') : ([whole, taken] as const);
    if (hint !== 'else') arms.push({ span: node.alternate ? spanOf(node.alternate) : null, countRef: other });
  }

  #visitArms(node: Ast.Node, type: string, test: Ast.Node, choices: readonly Ast.Node[]): void {
    const arms = this.#branch(type, node);
    this.visit(test, node);
    for (const choice of choices) {
      const countRef = this.#arm(choice, node);
      if (hintFor(choice) !== 'next' && this.#counts(choice)) arms.push({ span: spanOf(choice), countRef });
    }
  }

  /** Logical operators that nest directly make one branch, with an arm for each operand. */
  #visitOperands(node: Ast.LogicalExpression, arms: Arm[]): void {
    const visitOperand = (operand: Ast.Node): void => {
      const isIgnored = hintFor(operand) === 'next';
      if (operand.type === 'LogicalExpression' && !isIgnored) {
        this.#function.complexity++;
        this.#visitOperands(operand, arms);
        return;
      }
      const countRef = this.#point(operand);
      if (!isIgnored && this.#counts(operand)) arms.push({ span: spanOf(operand), countRef });
      this.visit(operand, node);
    };
    visitOperand(node.left);
    this.#underNewCounter(() => visitOperand(node.right));
  }

  #arm(node: Ast.Node, parent: Ast.Node, ignore = false): number {
    return this.#underNewCounter(() => {
      const point = this.#point(node);
      this.visit(node, parent, ignore);
      return point;
    });
  }

  /** Visits code that V8 gives a counter of its own, and whose points so don't follow from the previous one. */
  #underNewCounter<Result>(visit: () => Result): Result {
    const previous = this.#previous;
    this.#previous = undefined;
    const result = visit();
    this.#previous = previous;
    return result;
  }

  #point(node: Ast.Node): number {
    const point = { start: Number(node.start), end: Number(node.end), after: this.#previous, phase: this.#phase };
    this.#previous = this.points.push(point) - 1;
    return this.#previous;
  }

  #pointAfterLoop(loop: Ast.Node, parent: Ast.Node | undefined, entry: number | undefined): void {
    const jumps = jumpsOutOf(loop, parent?.type === 'LabeledStatement' ? [parent.label.name] : []);
    const less = jumps.map((jump) => this.points.findLastIndex(({ start }) => start === jump.start));
    this.#previous = this.points.push({ start: Number(loop.end), end: Number(loop.end), after: entry, less }) - 1;
  }

  #counts(node: Ast.Node): boolean {
    return !this.#isIgnoring && !this.#isIgnoredLine(node.loc?.start.line ?? 0);
  }

  #statement(node: Ast.Node): void {
    const countRef = this.#point(node);
    if (this.#counts(node)) this.statements.push({ item: spanOf(node), countRef });
  }

  #branch(type: string, node: Ast.Node): Arm[] {
    const arms: Arm[] = [];
    if (this.#counts(node)) this.branches.push({ type, loc: spanOf(node), arms });
    return arms;
  }
}

export function outline(file: Ast.File): Outline {
  const comments = file.comments ?? [];
  const outliner = new Outliner(ignoredLines(comments));
  if (!ignoresFile(comments)) outliner.visit(file.program);
  const { points, statements, functions } = outliner;
  const branches = outliner.branches.filter(({ arms }) => arms.length > 0);
  return {
    shape: {
      statements: statements.map(({ item }) => item),
      functions: functions.map(({ item }) => item),
      branches: branches.map(({ type, loc, arms }) => ({ type, loc, arms: arms.map(({ span }) => span) })),
    },
    points,
    countRefs: [...statements, ...functions, ...branches.flatMap(({ arms }) => arms)].map(({ countRef }) => countRef),
  };
}
