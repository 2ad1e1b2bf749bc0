import path from 'node:path';
import picocolors from 'picocolors';
import { type FileResult, isFailure, type TestResult } from '../../core/results.js';
import type { RunSummary } from '../../core/summary.js';
import { formatDuration, plural } from '../../core/text.js';
import { escapeAttribute, escapeText } from '../../core/xml.js';
import { headline } from '../failure/headline.js';
import { htmlPage, inlineScript, utcTime } from '../html-page.js';
import { fileCounts, otherFailureCauses, outcomeLabel } from '../recap/verdict.js';
import { oneLine } from '../terminal/safe-text.js';
import { STYLE as TIMELINE_STYLE } from '../timeline/style.js';
import { timelineHtml } from '../timeline.js';
import { joinDetails, testTitle, type View } from '../view.js';
import { type Card, cardHtml, failureCards, flakyCards } from './cards.js';
import type { Kind, ListedFile, ListedTest } from './data.js';
import { STYLE } from './style.js';

export interface PageSettings {
  readonly root: string;
  /** Where the page is written, and where the coverage pages are. */
  readonly htmlReport?: string;
  readonly coverage?: { readonly html?: string };
}

/** Past this many cards of one kind, the list of tests has the first line of each error. */
const MAX_CARDS = 500;
const OPEN_CARDS = 10;
const COLUMNS = 140;

function listedTest({ name, outcome, durationMs, flaky, error, reason }: TestResult): ListedTest {
  const kind: Kind = flaky ? 'flaky' : outcome === 'todo' ? 'skipped' : outcome;
  const remark = outcome === 'failed' ? headline(error) : joinDetails(outcome === 'todo' && 'to do', reason);
  const time = kind === 'skipped' ? '' : formatDuration(durationMs);
  return remark ? [testTitle(name), kind, time, oneLine(remark)] : [testTitle(name), kind, time];
}

function listedFile(file: FileResult): ListedFile {
  const { outcome, tests } = file;
  const passKind = file.flaky || file.rerunAlone ? 'flaky' : 'passed';
  const facts = joinDetails(
    outcome !== 'passed' && outcomeLabel(outcome),
    tests.length === 0 ? file.reason && oneLine(file.reason) : plural(tests.length, 'test'),
    file.cached ? 'cached' : file.attempts > 0 && formatDuration(file.durationMs),
  );
  const kind = isFailure(outcome) ? 'failed' : outcome === 'passed' ? passKind : 'skipped';
  return [oneLine(file.id), kind, facts, tests.map(listedTest)];
}

function cardsHtml(title: string, cards: readonly Card[], view: View, openCards: number): string {
  if (cards.length === 0) return '';
  const shown = cards.slice(0, MAX_CARDS).map((card, index) => cardHtml(card, view, index < openCards));
  const hidden = cards.length - shown.length;
  const rest = hidden > 0 ? `<p>${hidden} more are in the list of tests, with the first line of each error.</p>` : '';
  return `<section class="cards"><h2>${title} <small>${cards.length}</small></h2>${shown.join('\n')}${rest}</section>`;
}

function coverageLink({ htmlReport, coverage }: PageSettings): string {
  if (!coverage?.html || !htmlReport) return '';
  const relative = path.relative(path.dirname(htmlReport), path.join(coverage.html, 'index.html'));
  return `<a href="${escapeAttribute(relative.split(path.sep).map(encodeURIComponent).join('/'))}">Coverage</a>`;
}

function headerHtml(summary: RunSummary, settings: PageSettings): string {
  const { exitCode, counts, durationMs, startedAt } = summary;
  const started = utcTime(startedAt);
  const facts = joinDetails(
    path.basename(settings.root),
    formatDuration(durationMs),
    `Files: ${fileCounts(summary)}`,
    started,
  );
  const byKind = {
    all: counts.passed + counts.failed + counts.skipped + counts.todo,
    failed: counts.failed,
    flaky: counts.flaky,
    skipped: counts.skipped + counts.todo,
    passed: counts.passed - counts.flaky,
  };
  const filters = Object.entries(byKind).map(
    ([kind, count]) =>
      `<label><input type="radio" name="kind" value="${kind}"${kind === 'all' ? ' checked' : ''}><i class="${kind}"></i>${kind} <b>${count}</b></label>`,
  );
  const remarks = [...otherFailureCauses(summary), ...summary.hints].map((text) => `<li>${escapeText(text)}`);
  return `<header class="verdict ${exitCode === 0 ? 'good' : 'bad'}">
<div><h1>${exitCode === 0 ? 'Passed' : 'Failed'}</h1><p>${escapeText(facts)}</p></div>
<nav><a href="#tests">Tests</a><a href="#timeline">Timeline</a>${coverageLink(settings)}</nav>
${remarks.length > 0 ? `<ul>${remarks.join('')}</ul>` : ''}</header>
<search class="filters"><input id="query" type="search" aria-label="Search" placeholder="Search tests, files and errors  ( / )">
<div role="radiogroup" aria-label="Outcome">${filters.join('')}</div></search>`;
}

/** The `--html-report` page. The verdict, the failures and the timeline can be read where scripts are blocked. */
export function reportPage(summary: RunSummary, settings: PageSettings): string {
  const { root } = settings;
  const palette = picocolors.createColors(true);
  const view: View = { palette, isTerminal: false, root, cwd: root, columns: COLUMNS, fileName: ({ id }) => id };
  // A quarantined failure comes after those that failed the run.
  const files = summary.files.toSorted((a, b) => Number(a.quarantined ?? false) - Number(b.quarantined ?? false));
  // With every < escaped, no name can end the script element.
  const data = JSON.stringify(summary.files.map(listedFile)).replaceAll('<', '\\u003c');
  const title = `${summary.exitCode === 0 ? 'Passed' : 'Failed'}: ${path.basename(root)}`;
  return htmlPage(title, TIMELINE_STYLE + STYLE, [
    headerHtml(summary, settings),
    cardsHtml('Failures', files.flatMap(failureCards), view, OPEN_CARDS),
    cardsHtml('Flaky', files.flatMap(flakyCards), view, 0),
    '<section id="tests"><h2>Tests <small id="matches" role="status"></small></h2><div id="files"></div>',
    '<noscript><p>The list of tests needs JavaScript.</p></noscript></section>',
    `<script type="application/json" id="data">${data}</script>`,
    inlineScript('report'),
    `<section id="timeline"><h2>Timeline</h2>${timelineHtml(summary)}</section>`,
  ]);
}
