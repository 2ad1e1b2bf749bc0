import path from 'node:path';
import type { FileOutcome } from '../../../core/results.js';
import type { Covered } from '../assemble.js';
import { linesOf } from '../lines.js';
import { percent, shareOf } from '../thresholds.js';
import { type Element, element, xmlDocument } from './element.js';
import { rounded } from './figures.js';
import { type Method, methodsOf } from './methods.js';

export interface TestFileOutcome {
  readonly path: string;
  readonly outcome: FileOutcome;
}

const NAMESPACE = { xmlns: 'https://schema.phpunit.de/coverage/1.0' };
const STATUSES: Readonly<Record<FileOutcome, readonly [result: number, status: string]>> = {
  passed: [0, 'PASSED'],
  skipped: [1, 'SKIPPED'],
  'not-run': [1, 'SKIPPED'],
  failed: [3, 'FAILURE'],
  crashed: [4, 'ERROR'],
  'timed-out': [4, 'ERROR'],
};

/** A source that is itself called `index` must not take the place of the index. */
const hrefOf = ({ source }: Covered): string => (source.name === 'index' ? 'index_.xml' : `${source.name}.xml`);
const classOf = (method: Method): string | undefined => /^(.+)::/.exec(method.name)?.[1];

function byClass(methods: readonly Method[]): [string, Method[]][] {
  const names = new Set(methods.map(classOf).filter((name) => name !== undefined));
  return [...names].map((name) => [name, methods.filter((method) => classOf(method) === name)]);
}

function totals(files: readonly Covered[], methods: ReadonlyMap<Covered, readonly Method[]>): Element {
  const tested = (name: string, units: readonly (readonly Method[])[]): Element => {
    const covered = units.filter((unit) => unit.every((method) => method.coverage === 1)).length;
    return element(name, {
      count: units.length,
      tested: covered,
      percent: units.length && percent({ covered, total: units.length }),
    });
  };
  const all = files.flatMap((file) => methods.get(file) ?? []);
  const lines = shareOf(files, 'lines');
  const total = files.reduce((sum, { source }) => sum + source.lineStarts.length, 0);
  return element('totals', {}, [
    element('lines', {
      total,
      comments: 0,
      code: total,
      executable: lines.total,
      executed: lines.covered,
      percent: lines.total && percent(lines),
    }),
    tested(
      'methods',
      all.filter(classOf).map((method) => [method]),
    ),
    tested(
      'functions',
      all.filter((method) => !classOf(method)).map((method) => [method]),
    ),
    tested(
      'classes',
      byClass(all).map(([, members]) => members),
    ),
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
  const sum = (value: (method: Method) => number): number =>
    methods.reduce((total, method) => total + value(method), 0);
  const figures = {
    start: methods[0]?.firstLine,
    executable: sum(({ statements }) => statements.total),
    executed: sum(({ statements }) => statements.covered),
    crap: rounded(sum(({ crap }) => crap)),
  };
  const namespace = element('namespace', { name: name.replace(/\\?[^\\]*$/, '') });
  return element('class', { name, ...figures }, [namespace, ...methods.map(methodElement)]);
}

function coverageElement({ coverage, tests }: Covered): Element {
  const covering = new Map<number, Element[]>();
  for (const [line, count] of Object.entries(coverage.getLineCoverage())) if (count > 0) covering.set(Number(line), []);
  for (const [test, lines] of tests) {
    const covered = element('covered', { by: test });
    for (const line of linesOf(lines)) covering.get(line)?.push(covered);
  }
  const lines = [...covering].filter(([, by]) => by.length > 0);
  return element(
    'coverage',
    {},
    lines.map(([nr, by]) => element('line', { nr }, by)),
  );
}

/** The pages of PHPUnit's `--coverage-xml`, by their paths in the report's folder, with the index last. */
export function* phpunitXmlReport(
  files: readonly Covered[],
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
    yield [
      hrefOf(file),
      xmlDocument(element('phpunit', NAMESPACE, [element('file', { name: base, path: dir }, content)])),
    ];
  }

  const directory = (name: string, members: readonly Covered[], depth: number): Element => {
    const partsOf = (file: Covered): string[] => file.source.name.split('/').slice(depth);
    const below = members.filter((file) => partsOf(file).length > 1);
    const folders = [...new Set(below.map((file) => partsOf(file)[0] as string))];
    return element('directory', { name }, [
      totals(members, methods),
      ...folders.map((folder) =>
        directory(
          folder,
          below.filter((file) => partsOf(file)[0] === folder),
          depth + 1,
        ),
      ),
      ...members
        .filter((file) => partsOf(file).length === 1)
        .map((file) => element('file', { name: partsOf(file)[0], href: hrefOf(file) }, [totals([file], methods)])),
    ]);
  };
  const testElements = tests.map(({ path: name, outcome }) =>
    element('test', { name, size: 'unknown', result: STATUSES[outcome][0], status: STATUSES[outcome][1] }),
  );
  const project = element('project', { source: root }, [element('tests', {}, testElements), directory('/', files, 0)]);
  yield [
    'index.xml',
    xmlDocument(element('phpunit', NAMESPACE, [element('build', { time: new Date().toUTCString() }), project])),
  ];
}
