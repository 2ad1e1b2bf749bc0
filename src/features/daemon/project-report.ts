import { commandLine, formatDuration, plural } from '../../core/text.js';
import type { ProjectVerdict } from '../../core/watch-status.js';
import { testsLine } from '../../reporters/recap/verdict.js';
import { oneLine, splitLines } from '../../reporters/terminal/safe-text.js';
import type { Reply } from './messages.js';
import type { ListedProject } from './project-list.js';
import { readStatus } from './status.js';

/** A project as `projects list` and `projects info` show it, and as they write it with `--json`. */
export interface ProjectReport extends ListedProject {
  readonly state: 'running' | 'watching' | 'broken' | 'paused' | 'stopped';
  readonly error?: string;
  readonly last?: ProjectVerdict;
}

export function reportOn(project: ListedProject, daemon: Reply | undefined): ProjectReport {
  const { state = 'running', error, last } = readStatus(project.path) ?? {};
  if (project.paused) return { ...project, state: 'paused', last };
  if (!daemon?.projects.includes(project.path)) return { ...project, state: 'stopped', last };
  return { ...project, state, error, last };
}

function aligned(rows: readonly (readonly string[])[]): string[] {
  const cells = rows.map((row) => row.map(oneLine));
  const widthOf = (column: number): number => Math.max(...cells.map((row) => row[column]?.length ?? 0));
  const padded = cells.map((row) => row.map((cell, column) => cell.padEnd(widthOf(column))));
  return padded.map((row) => row.join('  ').trimEnd());
}

const verdictOf = (last: ProjectVerdict | undefined): string => (last ? (last.ok ? 'passed' : 'failed') : 'no result');

export function tableLines(reports: readonly ProjectReport[]): string[] {
  if (reports.length === 0) return ['There are no projects. Add one with: paralane projects add FOLDER'];
  return aligned(reports.map(({ name, state, last, path }) => [name, state, verdictOf(last), path]));
}

export function infoLines({ name, path, args, notify, state, error, last }: ProjectReport): string[] {
  const titled = (title: string, lines: readonly string[] = []): string[][] =>
    lines.map((line, at) => [at === 0 ? `${title}:` : '', line]);
  const result = last && [
    `${verdictOf(last)}, ${formatDuration(Math.max(0, Date.now() - last.at))} ago`,
    `${testsLine(last.counts)}, in ${plural(last.files, 'file')}`,
    ...last.problems,
  ];
  return aligned([
    ...titled('Name', [name]),
    ...titled('Folder', [path]),
    ...titled('Command', [commandLine(['paralane', 'watch', ...(notify ? ['--notify'] : []), ...args])]),
    ...titled('State', [state === 'stopped' ? 'stopped (paralane daemon start watches it)' : state]),
    ...titled('Error', error ? splitLines(error) : []),
    ...titled('Last result', result ?? ['none yet']),
    ...titled('Failing', last?.failedFiles),
  ]);
}

export function print(lines: readonly string[]): void {
  process.stdout.write(lines.map((line) => `${line}\n`).join(''));
}
