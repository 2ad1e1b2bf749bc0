import type { RunSummary } from '../core/summary.js';
import { formatDuration, plural } from '../core/text.js';
import { escapeAttribute, escapeText } from '../core/xml.js';
import { htmlPage, inlineScript, utcTime } from './html-page.js';
import { fileCounts, otherFailureCauses, testsLine } from './recap/verdict.js';
import { oneLine } from './terminal/safe-text.js';
import { findings, percent, type Usage, usageOf } from './timeline/findings.js';
import { type Bar, type Lane, lanesOf } from './timeline/lanes.js';
import { STYLE } from './timeline/style.js';

const SLOWEST_FILES = 20;
const LEGEND = {
  passed: 'passed',
  failed: 'failed, crashed or timed out',
  flaky: 'flaky or rerun alone',
  replaced: 'earlier attempt',
  idle: 'idle',
};

const each = <T>(items: readonly T[], html: (item: T) => string): string => items.map(html).join('\n');

function barHtml({ file, kind, status, reason, startMs, durationMs }: Bar, runMs: number): string {
  const share = (ms: number): string => `${((100 * ms) / runMs).toFixed(5)}%`;
  const time = `${formatDuration(durationMs)}, from ${formatDuration(startMs)}`;
  const tip = [file.id, status, time, ...(reason ? [reason] : [])].map(oneLine).join('\n');
  return `<div class="bar ${escapeAttribute(kind)}" role="img" style="left:${share(startMs)};width:${share(durationMs)}" title="${escapeAttribute(tip)}"></div>`;
}

function figuresHtml(usage: Usage, runMs: number): string {
  const figures = [
    [formatDuration(runMs), `on ${plural(usage.pipelines, 'pipeline')}`],
    [formatDuration(usage.busyMs), 'in files, all added up'],
    [formatDuration(usage.idleMs), `idle, ${percent(usage.idleMs, usage.busyMs + usage.idleMs)} of their time`],
    [formatDuration(usage.longest.durationMs), 'the longest file'],
    [formatDuration(usage.boundMs), 'the least that any order could take'],
  ];
  return `<ul class="figures">${each(figures, ([figure, caption]) => `<li><b>${figure}</b>${caption}</li>`)}</ul>
<h2>Where the time went</h2>
<ul class="findings">${each(findings(usage, runMs), ({ title, text }) => `<li><b>${title}</b><p>${escapeText(text)}</p></li>`)}</ul>`;
}

function chartHtml(lanes: readonly Lane[], usage: Usage, runMs: number): string {
  const spanMs = usage.endMs - usage.startMs;
  const label = ({ pipeline, busyMs }: Lane): string =>
    `<div class="label">Pipeline ${Number(pipeline)} <small>${percent(Math.max(0, spanMs - busyMs), spanMs)} idle</small></div>`;
  return `<h2>Pipelines</h2>
<div class="controls">
<button id="zoom-in" title="Or hold Ctrl and scroll">Zoom in</button><button id="zoom-out">Zoom out</button><button id="zoom-fit">Fit</button>
<input id="search" type="search" placeholder="Find a file" aria-label="Find a file"><output id="found"></output>
<div class="legend">${each(Object.entries(LEGEND), ([kind, words]) => `<span><i class="${kind}"></i>${words}</span>`)}</div>
</div>
<div class="chart"><div class="labels">${each(lanes, label)}</div>
<div id="viewport" tabindex="0"><div id="track" data-ms="${runMs}"><div id="axis"></div>
${each(lanes, ({ bars }) => `<div class="lane">${each(bars, (bar) => barHtml(bar, runMs))}</div>`)}
</div></div></div>
<div id="tip" hidden></div>`;
}

function slowestHtml({ bars, busyMs }: Usage): string {
  const row = ({ file, pipeline, status, startMs, durationMs }: Bar): string => {
    const times = [formatDuration(durationMs), percent(durationMs, busyMs), formatDuration(startMs)];
    const cells = [...times, String(pipeline), status];
    return `<tr><td><button>${escapeText(oneLine(file.id))}</button>${each(cells, (cell) => `<td>${escapeText(cell)}`)}`;
  };
  return `<h2>Slowest files</h2>
<table><tr><th>File<th>Time<th>Share<th>Start<th>Pipeline<th>Result
${each(bars.toSorted((a, b) => b.durationMs - a.durationMs).slice(0, SLOWEST_FILES), row)}
</table>`;
}

/** A lane for each pipeline, a bar for each attempt at a file, and what held the run up. */
export function timelineHtml(summary: RunSummary): string {
  const lanes = lanesOf(summary.files);
  const usage = usageOf(lanes);
  const runMs = Math.max(summary.durationMs, usage?.endMs ?? 0, 1);
  if (!usage) return '<h2>No file ran in a process, so there is nothing to draw.</h2>';
  return [figuresHtml(usage, runMs), chartHtml(lanes, usage, runMs), slowestHtml(usage), inlineScript('timeline')].join(
    '\n',
  );
}

/** The `--timeline` page. */
export function timelinePage(summary: RunSummary): string {
  const verdict = `The run ${summary.exitCode === 0 ? 'passed' : 'failed'} in ${formatDuration(summary.durationMs)}`;
  const started = utcTime(summary.startedAt);
  const facts = [
    `${testsLine(summary.counts)} · Files: ${fileCounts(summary)} · ${started}`,
    ...otherFailureCauses(summary),
    ...summary.hints,
  ];
  const head = [`<h1>${verdict}</h1>`, each(facts, (fact) => `<p>${escapeText(fact)}</p>`)];
  return htmlPage(`paralane timeline: ${verdict.toLowerCase()}`, STYLE, [...head, timelineHtml(summary)]);
}
