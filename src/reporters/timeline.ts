import type { RunSummary } from '../core/summary.js';
import { escapeAttribute } from '../core/xml.js';
import { lanesOf } from './timeline/lanes.js';

export function timelinePage(summary: RunSummary): string {
  const share = (ms: number): string => `${((100 * ms) / summary.durationMs).toFixed(3)}%`;
  const lanes = lanesOf(summary.files).map(({ bars }) => {
    const boxes = bars.map(
      ({ file, startMs, durationMs }) =>
        `<i title="${escapeAttribute(file.path)}" style="left:${share(startMs)};width:${share(durationMs)}"></i>`,
    );
    return `<div>${boxes.join('')}</div>`;
  });
  const style =
    'div{position:relative;height:2em}i{position:absolute;height:90%;background:teal;outline:1px solid #fff}';
  return `<!doctype html><meta charset="utf-8"><title>paralane timeline</title><style>${style}</style>${lanes.join('\n')}\n`;
}
