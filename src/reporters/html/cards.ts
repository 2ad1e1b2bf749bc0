// The part of the report that needs no script: a card for each failed test, and for each attempt that was not the last.
import path from 'node:path';
import { type FileResult, isFailure, type TestError, type TestResult } from '../../core/results.js';
import { formatDuration } from '../../core/text.js';
import { escapeText } from '../../core/xml.js';
import { errorLines } from '../failure/error.js';
import { failedTests, failedWithFile } from '../failure/failed-tests.js';
import { headline } from '../failure/headline.js';
import { trimmedOutput } from '../failure/output.js';
import { outcomeLabel } from '../recap/verdict.js';
import { oneLine } from '../terminal/safe-text.js';
import { testTitle, type View } from '../view.js';
import { preformatted } from './colors.js';

export interface Card {
  readonly kind: 'failed' | 'flaky';
  readonly label: string;
  readonly file: FileResult;
  readonly test?: TestResult;
  readonly error?: TestError;
  /** The first card of a file shows what the file printed outside its failed tests. */
  readonly showsFile?: boolean;
}

export function failureCards(file: FileResult): Card[] {
  if (!isFailure(file.outcome)) return [];
  const card = { kind: 'failed', label: file.quarantined ? 'quarantined' : outcomeLabel(file.outcome), file } as const;
  const [first = card, ...rest] = [
    ...failedTests(file).map((test) => ({ ...card, test, error: test.error })),
    ...file.errors.map((error) => ({ ...card, error })),
  ];
  return [{ ...first, showsFile: true }, ...rest];
}

export function flakyCards(file: FileResult): Card[] {
  if (file.outcome !== 'passed') return [];
  const attempts = file.earlier.flatMap(({ failures, next }, index) =>
    failures.map((test): Card => {
      const label = next === 'rerun-alone' ? 'failed in a shared process' : `attempt ${index + 1} of ${file.attempts}`;
      return { kind: 'flaky', label, file, test, error: test.error };
    }),
  );
  const retried = attempts.length > 0 ? [] : file.tests.filter((test) => test.flaky);
  return [...attempts, ...retried.map((test): Card => ({ kind: 'flaky', label: 'retried by its runner', file, test }))];
}

const section = (title: string, text: string | undefined): string =>
  text?.trim() ? `<h4>${title}</h4>${preformatted([text.trimEnd()])}` : '';

export function cardHtml({ kind, label, file, test, error, showsFile }: Card, view: View, isOpen: boolean): string {
  const declared = test?.line ? { file: path.resolve(view.root, file.path), line: test.line } : undefined;
  const repeatsReason = showsFile && test && failedWithFile(test, file);
  const title = test && test.name[0] !== file.path ? testTitle(test.name) : 'Outside the tests';
  const place = `${oneLine(file.id)}${test?.line ? `:${test.line}` : ''}`;
  const body = [
    showsFile && file.reason ? `<p>${escapeText(file.reason)}</p>` : '',
    error && !repeatsReason ? preformatted(errorLines(error, view, declared)) : '',
    section('Output of this test', test?.output),
    showsFile ? section('Native stack', file.backtrace) + section('Output of the file', trimmedOutput(file)) : '',
  ];
  return `<details class="card" data-kind="${kind}"${isOpen ? ' open' : ''}><summary>
<span class="tag ${file.quarantined ? 'flaky' : kind}">${label}</span> <b>${escapeText(title)}</b>
<span class="aside">${escapeText(place)}${test?.durationMs ? ` · ${formatDuration(test.durationMs)}` : ''}</span>
<span class="headline">${escapeText(headline(error ?? { message: file.reason ?? '' }))}</span></summary>
${body.join('')}</details>`;
}
