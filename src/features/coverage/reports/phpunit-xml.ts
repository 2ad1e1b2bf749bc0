import path from 'node:path';
import { groupBy } from '../../../core/group-by.js';
import type { FileOutcome, FileResult } from '../../../core/results.js';
import type { CoveredFile } from '../assemble.js';
import { linesOf } from '../lines.js';
import { sumOf } from '../lists.js';
import { percent, ratioOf } from '../thresholds.js';
import { type Element, element, xmlDocument } from './element.js';
import { rounded } from './figures.js';
import { type Method, methodsOf } from './methods.js';

export type TestFileOutcome = Pick<FileResult, 'path' | 'outcome'>;

const page = (content: readonly Element[]): string =>
  xmlDocument(element('phpunit', { xmlns: 'https://schema.phpunit.de/coverage/1.0' }, content));

const STATUSES: Readonly<Record<FileOutcome, readonly [result: number, status: string]>> = {
  passed: [0, 'PASSED'],
  skipped: [1, 'SKIPPED'],
  'not-run': [1, 'SKIPPED'],
  failed: [3, 'FAILURE'],
  crashed: [4, 'ERROR'],
  'timed-out': [4, 'ERROR'],
};

/** A source that is itself called `index` must not take the place of the index. */
const hrefOf = ({ source }: CoveredFile): string => (source.name === 'index' ? 'index_.xml' : `${source.name}.xml`);
const classOf = (method: Method): string | undefined => /^(.+)::/.exec(method.name)?.[1];

function byClass(methods: readonly Method[]): [string, Method[]][] {
  return [...groupBy(methods.filter(classOf), (method) => classOf(method) as string)];
}

function totals(files: readonly CoveredFile[], methods: ReadonlyMap<CoveredFile, readonly Method[]>): Element {
  const tested = (name: string, units: readonly (readonly Method[])[]): Element => {
    const covered = units.filter((unit) => unit.every((method) => method.coverage === 1)).length;
    const count = units.length;
    return element(name, { count, tested: covered, percent: count && percent({ covered, total: count }) });
  };
  const all = files.flatMap((file) => methods.get(file) ?? []);
  const lines = ratioOf(files, 'lines');
  const total = sumOf(files, ({ source }) => source.lineStarts.length);
  const executed = { executable: lines.total, executed: lines.covered, percent: lines.total && percent(lines) };
  const singly = (ofClass: boolean): Method[][] => all.flatMap((one) => (!!classOf(one) === ofClass ? [[one]] : []));
  const classes = byClass(all).map(([, members]) => members);
  return element('totals', {}, [
    element('lines', { total, comments: 0, code: total, ...executed }),
    tested('methods', singly(true)),
    tested('functions', singly(false)),
    tested('classes', classes),
    tested('traits', []),
  ]);
}

function methodElement(method: Method): Element {
  const name = method.name.replace(/^.+::/, '');
  return element(classOf(method) ? 'method' : 'function', {
    name,
    signature: `${name}()`,
    start: method.firstLine,
    end: method.lastLine,
    crap: rounded(method.crap),
    executable: method.statements.total,
    executed: method.statements.covered,
    coverage: rounded(method.coverage * 100),
  });
}

function classElement([name, methods]: [string, Method[]]): Element {
  const figures = {
    start: methods[0]?.firstLine,
    executable: sumOf(methods, ({ statements }) => statements.total),
    executed: sumOf(methods, ({ statements }) => statements.covered),
    crap: rounded(sumOf(methods, ({ crap }) => crap)),
  };
  const namespace = element('namespace', { name: name.replace(/\\?[^\\]*$/, '') });
  return element('class', { name, ...figures }, [namespace, ...methods.map(methodElement)]);
}

function coverageElement({ coverage, tests }: CoveredFile): Element {
  const covering = new Map<number, Element[]>();
  for (const [line, count] of Object.entries(coverage.getLineCoverage())) if (count > 0) covering.set(Number(line), []);
  for (const [test, lines] of tests) {
    const covered = element('covered', { by: test });
    for (const line of linesOf(lines)) covering.get(line)?.push(covered);
  }
  const lines = [...covering].flatMap(([nr, by]) => (by.length > 0 ? [element('line', { nr }, by)] : []));
  return element('coverage', {}, lines);
}

/** The pages of PHPUnit's `--coverage-xml`, by their paths in the report's folder, with the index last. */
export function* phpunitXmlReport(
  files: readonly CoveredFile[],
  tests: readonly TestFileOutcome[],
  root: string,
): Generator<[string, string]> {
  const methods = new Map(files.map((file) => [file, methodsOf(file)]));
  for (const [file, own] of methods) {
    const { dir, base } = path.posix.parse(`/${file.source.name}`);
    const content = [
      totals([file], methods),
      ...byClass(own).map(classElement),
      ...own.filter((method) => !classOf(method)).map(methodElement),
      coverageElement(file),
    ];
    yield [hrefOf(file), page([element('file', { name: base, path: dir }, content)])];
  }

  const directory = (name: string, members: readonly CoveredFile[], depth: number): Element => {
    const partsOf = (file: CoveredFile): string[] => file.source.name.split('/').slice(depth);
    const below = members.filter((file) => partsOf(file).length > 1);
    const folders = [...groupBy(below, (file) => partsOf(file)[0] as string)];
    return element('directory', { name }, [
      totals(members, methods),
      ...folders.map(([folder, inside]) => directory(folder, inside, depth + 1)),
      ...members
        .filter((file) => partsOf(file).length === 1)
        .map((file) => element('file', { name: partsOf(file)[0], href: hrefOf(file) }, [totals([file], methods)])),
    ]);
  };
  const testElements = tests.map(({ path: name, outcome }) =>
    element('test', { name, size: 'unknown', result: STATUSES[outcome][0], status: STATUSES[outcome][1] }),
  );
  const project = element('project', { source: root }, [element('tests', {}, testElements), directory('/', files, 0)]);
  yield ['index.xml', page([element('build', { time: new Date().toUTCString() }), project])];
}
