import type { FileResult, TestError } from '../core/results.js';
import type { RunSummary } from '../core/summary.js';
import { escapeAttribute, escapeText } from '../core/xml.js';
import { type Case, fileCases, isFailed, runCases, type Status } from './junit/cases.js';
import { withoutEscapes } from './terminal/safe-text.js';

type Attributes = Readonly<Record<string, string | number | boolean | undefined>>;
/** Renders an XML element at an indentation. */
type Xml = (indentation: string) => string;

const TOOL_NAME = 'paralane';

const seconds = (ms: number): string => (ms / 1000).toFixed(3);

function element(name: string, attributes: Attributes, content: string | readonly Xml[] = ''): Xml {
  return (indentation) => {
    let start = `${indentation}<${name}`;
    for (const [key, value] of Object.entries(attributes)) {
      if (value !== undefined) start += ` ${key}="${escapeAttribute(withoutEscapes(String(value)))}"`;
    }
    if (content.length === 0) return `${start}/>\n`;
    if (typeof content === 'string') return `${start}>${escapeText(withoutEscapes(content))}</${name}>\n`;
    return `${start}>\n${content.map((child) => child(`${indentation}  `)).join('')}${indentation}</${name}>\n`;
  };
}

function errorText({ message, stack = '', expected, actual }: TestError): string {
  const sides = expected === undefined ? '' : `Expected:\n${expected}\n\nActual:\n${actual}`;
  return [stack.includes(message) ? '' : message, stack, sides].filter(Boolean).join('\n\n');
}

function statusXml({ kind, type, error }: Status): Xml {
  const text = error && kind !== 'skipped' ? errorText(error) : '';
  const isEarlier = kind.startsWith('flaky') || kind.startsWith('rerun');
  return element(kind, { message: error?.message, type }, isEarlier ? [element('stackTrace', {}, text)] : text);
}

function casesXml(cases: readonly Case[], file?: string): Xml[] {
  return cases.map(({ name, line, durationMs, statuses }) => {
    const attributes = { name, classname: file ?? TOOL_NAME, file, line, time: seconds(durationMs) };
    return element('testcase', attributes, statuses.map(statusXml));
  });
}

function totals(cases: readonly Case[], durationMs: number): Attributes {
  const count = (kind: Status['kind']): number => cases.filter(({ statuses }) => statuses[0]?.kind === kind).length;
  const [failures, errors, skipped] = [count('failure'), count('error'), count('skipped')];
  return { tests: cases.length, failures, errors, skipped, time: seconds(durationMs) };
}

/** A file's elements are built only as it is rendered, so a large run never holds them all in memory. */
function fileXml(file: FileResult, cases: readonly Case[], startedAt: number): Xml {
  return (indentation) => {
    const { suite, outcome, pipeline, attempts, flaky, cached, rerunAlone, quarantined } = file;
    const properties = Object.entries({ suite, outcome, pipeline, attempts, flaky, cached, rerunAlone, quarantined })
      .filter(([, value]) => value)
      .map(([name, value]) => element('property', { name, value }));
    const notes = [...file.notes.map((note) => `${note.kind}: ${note.message}`), file.backtrace].filter(Boolean);
    const timestamp = new Date(startedAt + file.startMs).toISOString().slice(0, 19);
    return element('testsuite', { name: file.id, file: file.path, ...totals(cases, file.durationMs), timestamp }, [
      element('properties', {}, properties),
      ...casesXml(cases, file.path),
      ...(file.output ? [element('system-out', {}, file.output)] : []),
      ...(notes.length > 0 ? [element('system-err', {}, notes.join('\n'))] : []),
    ])(indentation);
  };
}

export function junitReport(summary: RunSummary): string {
  const files = summary.files.map((file) => ({ file, cases: fileCases(file) }));
  const casesOfFiles = files.flatMap(({ cases }) => cases);
  const casesOfRun = runCases(summary, casesOfFiles.some(isFailed));
  const suites = files.map(({ file, cases }) => fileXml(file, cases, summary.startedAt));
  if (casesOfRun.length > 0)
    suites.push(element('testsuite', { name: TOOL_NAME, ...totals(casesOfRun, 0) }, casesXml(casesOfRun)));
  const root = element(
    'testsuites',
    { name: TOOL_NAME, ...totals([...casesOfFiles, ...casesOfRun], summary.durationMs) },
    suites,
  );
  return `<?xml version="1.0" encoding="UTF-8"?>\n${root('')}`;
}
