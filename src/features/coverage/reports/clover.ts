import path from 'node:path';
import type { CoveredFile } from '../assemble.js';
import { sumOf } from '../lists.js';
import { type Ratio, ratioOf } from '../thresholds.js';
import { type Element, element, xmlDocument } from './element.js';
import { executableLines, packagesOf, rounded } from './figures.js';
import { type Method, methodsOf } from './methods.js';

const isPhp = (file: CoveredFile): boolean => file.source.name.endsWith('.php');

/** Only PHP has method lines, as in PHPUnit's own report. Jenkins and Codecov count them, and no JavaScript tool does. */
const classMethods = (file: CoveredFile): Method[] =>
  isPhp(file) ? methodsOf(file).filter(({ name }) => name.includes('::')) : [];

/** PHPUnit counts only the methods of classes, and takes one for covered when all its lines are. */
function methodRatio(files: readonly CoveredFile[]): Ratio {
  const methods = files.flatMap(classMethods);
  const scripts = files.filter((file) => !isPhp(file));
  const { covered, total } = ratioOf(scripts, 'functions');
  return { covered: covered + methods.filter(({ coverage }) => coverage === 1).length, total: total + methods.length };
}

function metrics(files: readonly CoveredFile[], more: Record<string, number> = {}): Element {
  const [lines, branches] = [ratioOf(files, 'lines'), ratioOf(files, 'branches')];
  const functions = methodRatio(files);
  return element('metrics', {
    statements: lines.total,
    coveredstatements: lines.covered,
    conditionals: branches.total,
    coveredconditionals: branches.covered,
    methods: functions.total,
    coveredmethods: functions.covered,
    elements: lines.total + branches.total + functions.total,
    coveredelements: lines.covered + branches.covered + functions.covered,
    loc: sumOf(files, ({ source }) => source.lineStarts.length),
    ncloc: lines.total,
    classes: 0,
    ...more,
  });
}

/**
 * Clover knows only conditions with two outcomes, and Codecov takes a line for covered when both counts are above zero.
 * So where a line has more arms than two, the second count stands for all of them having run.
 */
function outcomes(arms: readonly number[]): { truecount?: number; falsecount?: number } {
  if (arms.length === 2) return { truecount: arms[0], falsecount: arms[1] };
  const ascending = arms.toSorted((a, b) => a - b);
  return { truecount: ascending.at(-1), falsecount: ascending[0] };
}

function fileElement(file: CoveredFile): Element {
  const methods = classMethods(file).map(({ name, firstLine, calls, complexity, crap }) => {
    return { num: firstLine, count: calls, type: 'method', name, complexity, crap: rounded(crap) };
  });
  // As in PHPUnit's report, a method's line stands for a statement on it too.
  const statements = executableLines(file).filter(({ number }) => !methods.some(({ num }) => num === number));
  const lines = statements.map(({ number, count, arms }) => {
    return { num: number, count, type: arms.length > 0 ? 'cond' : 'stmt', ...outcomes(arms) };
  });
  return element('file', { name: path.basename(file.source.path), path: file.source.path }, [
    metrics([file]),
    ...[...methods, ...lines].sort((a, b) => a.num - b.num).map((line) => element('line', line)),
  ]);
}

export function cloverReport(files: readonly CoveredFile[]): string {
  const seconds = Math.floor(Date.now() / 1000);
  const packages = packagesOf(files).map(([name, members]) =>
    element('package', { name }, [metrics(members, { files: members.length }), ...members.map(fileElement)]),
  );
  const total = metrics(files, { files: files.length, packages: packages.length });
  const project = element('project', { timestamp: seconds, name: 'All files' }, [total, ...packages]);
  return xmlDocument(element('coverage', { generated: seconds, clover: '3.2.0' }, [project]));
}
