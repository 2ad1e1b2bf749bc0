import os from 'node:os';
import path from 'node:path';
import type { Config } from '../config/config.js';
import { isFailure } from '../core/results.js';
import type { RunSummary } from '../core/summary.js';
import type { ProjectVerdict } from '../core/watch-status.js';
import { showNotification } from '../process/desktop-notification.js';
import { testsLine } from '../reporters/recap/verdict.js';
import { oneLine } from '../reporters/terminal/safe-text.js';

const MOST_LINES = 3;
const MOST_CHARACTERS = 200;

function show(root: string, word: string, lines: readonly string[]): Promise<void> {
  const body = lines.map((line) => oneLine(line).slice(0, MOST_CHARACTERS)).join('\n');
  return showNotification(
    { title: `${oneLine(path.basename(root))}: ${word}`, body, isBad: word !== 'passed' },
    os.tmpdir(),
  );
}

export function notifyOfVerdict(root: string, verdict: Omit<ProjectVerdict, 'at' | 'files'>): Promise<void> {
  const causes = [...verdict.failedFiles, ...verdict.problems];
  const more = causes.length > MOST_LINES ? [`and ${causes.length - MOST_LINES} more`] : [];
  const lines = [testsLine(verdict.counts), ...causes.slice(0, MOST_LINES), ...more];
  return show(root, verdict.ok ? 'passed' : 'failed', lines);
}

/** Only under `--notify`, and not for a run that the user has ended. */
export async function notifyOfRun({ root, notify }: Config, summary: RunSummary): Promise<void> {
  const { exitCode, counts, files, problems, interrupted } = summary;
  if (!notify || interrupted) return;
  const failedFiles = files.filter((file) => isFailure(file.outcome)).map((file) => file.path);
  await notifyOfVerdict(root, { ok: exitCode === 0, counts, failedFiles, problems });
}

export function notifyOfError(root: string, message: string): Promise<void> {
  return show(root, 'could not run', [message]);
}
