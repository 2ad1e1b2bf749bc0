import type { RunEvent, SuiteInfo } from '../core/events.js';
import { plural } from '../core/text.js';
import { oneLine } from './terminal/safe-text.js';
import { joinDetails, type View } from './view.js';

type RunStarted = Extract<RunEvent, { type: 'run-started' }>;

const MAX_NAMED_SUITES = 4;

function pipelinesText(pipelines: RunStarted['pipelines'], files: number): string | undefined {
  const [initial, most] = [Math.min(pipelines.initial, files), Math.min(pipelines.most, files)];
  if (most === 0) return undefined;
  return initial === most ? plural(most, 'pipeline') : `${initial} to ${most} pipelines`;
}

/** Such as `12 suites: Jest 30.2.0 (10), run whole (2)`. */
function runnerCounts(suites: readonly SuiteInfo[]): string {
  const titles = suites.map(({ title }) => oneLine(title));
  const counts = [...new Set(titles)].map((title) => `${title} (${titles.filter((each) => each === title).length})`);
  return `${suites.length} suites: ${counts.join(', ')}`;
}

/** The first line of a run: each suite's runner and why it was chosen, then the numbers of files and pipelines. */
export function headingLine({ suites, files, pipelines, seed }: RunStarted, { palette }: View): string {
  const runner = ({ name, title, origin }: SuiteInfo): string =>
    oneLine(suites.length > 1 ? `${name}: ${title}` : title) + (origin ? palette.dim(` (${oneLine(origin)})`) : '');
  const chunkSizes = [...new Set(suites.map((suite) => suite.chunkSize))];
  const plan = joinDetails(
    plural(files.length, 'file'),
    pipelinesText(pipelines, files.length),
    chunkSizes.length === 1 && chunkSizes[0] !== 1 && `chunk size ${chunkSizes[0]}`,
    seed !== undefined && `random order, --seed=${seed}`,
  );
  return `${palette.bold(palette.cyan('paralane'))} ${joinDetails(suites.length > MAX_NAMED_SUITES ? runnerCounts(suites) : suites.map(runner).join(', '), plan)}`;
}
