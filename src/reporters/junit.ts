import type { FileResult, TestError } from '../core/results.js';
import type { RunSummary } from '../core/summary.js';
import { escapeAttribute, escapeText } from '../core/xml.js';
import { type Case, fileCases, isFailed, type Mark, runCases } from './junit/cases.js';
import { withoutEscapes } from './terminal/safe-text.js';

type Attributes = Readonly<Record<string, string | number | boolean | undefined>>;
/** An element, as text for the margin that it gets. */
type Xml = (margin: string) => string;

const OWN_NAME = 'paralane';

const seconds = (ms: number): string => (ms / 1000).toFixed(3);

function element(name: string, attributes: Attributes, content: string | readonly Xml[] = ''): Xml {
  return (margin) => {
    let start = `${margin}<${name}`;
    for (const [key, value] of Object.entries(attributes)) {
      if (value !== undefined) start += ` ${key}="${escapeAttribute(withoutEscapes(String(value)))}"`;
    }
    if (content.length === 0) return `${start}/>\n`;
    if (typeof content === 'string') return `${start}>${escapeText(withoutEscapes(content))}</${name}>\n`;
    return `${start}>\n${content.map((child) => child(`${margin}  `)).join('')}${margin}</${name}>\n`;
  };
}

function errorText({ message, stack = '', expected, actual }: TestError): string {
  const sides = expected === undefined ? '' : `Expected:\n${expected}\n\nActual:\n${actual}`;
  return [stack.includes(message) ? '' : message, stack, sides].filter(Boolean).join('\n\n');
}

function markXml({ kind, type, error }: Mark): Xml {
  const text = error && kind !== 'skipped' ? errorText(error) : '';
  const isEarlier = kind.startsWith('flaky') || kind.startsWith('rerun');
  return element(kind, { message: error?.message, type }, isEarlier ? [element('stackTrace', {}, text)] : text);
}

function casesXml(cases: readonly Case[], file?: string): Xml[] {
  return cases.map(({ name, line, durationMs, marks }) =>
    element(
      'testcase',
      { name, classname: file ?? OWN_NAME, file, line, time: seconds(durationMs) },
      marks.map(markXml),
    ),
  );
}

function totals(cases: readonly Case[], durationMs: number): Attributes {
  const count = (kind: Mark['kind']): number => cases.filter(({ marks }) => marks[0]?.kind === kind).length;
  const [failures, errors, skipped] = [count('failure'), count('error'), count('skipped')];
  return { tests: cases.length, failures, errors, skipped, time: seconds(durationMs) };
}

function fileXml(file: FileResult, cases: readonly Case[], startedAt: number): Xml {
  const { suite, outcome, pipeline, attempts, flaky, cached, rerunAlone } = file;
  const properties = Object.entries({ suite, outcome, pipeline, attempts, flaky, cached, rerunAlone })
    .filter(([, value]) => value)
    .map(([name, value]) => element('property', { name, value }));
  const remarks = [...file.notes.map((note) => `${note.kind}: ${note.message}`), file.backtrace].filter(Boolean);
  const timestamp = new Date(startedAt + file.startMs).toISOString().slice(0, 19);
  return element('testsuite', { name: file.id, file: file.path, ...totals(cases, file.durationMs), timestamp }, [
    element('properties', {}, properties),
    ...casesXml(cases, file.path),
    ...(file.output ? [element('system-out', {}, file.output)] : []),
    ...(remarks.length > 0 ? [element('system-err', {}, remarks.join('\n'))] : []),
  ]);
}

export function junitReport(summary: RunSummary): string {
  const files = summary.files.map((file) => ({ file, cases: fileCases(file) }));
  const ofFiles = files.flatMap(({ cases }) => cases);
  const ofRun = runCases(summary, ofFiles.some(isFailed));
  // A file's elements are made only when its turn comes, so a large run never holds them all.
  const suites = files.map<Xml>(
    ({ file, cases }) =>
      (margin) =>
        fileXml(file, cases, summary.startedAt)(margin),
  );
  if (ofRun.length > 0) suites.push(element('testsuite', { name: OWN_NAME, ...totals(ofRun, 0) }, casesXml(ofRun)));
  const root = element('testsuites', { name: OWN_NAME, ...totals([...ofFiles, ...ofRun], summary.durationMs) }, suites);
  return `<?xml version="1.0" encoding="UTF-8"?>\n${root('')}`;
}
