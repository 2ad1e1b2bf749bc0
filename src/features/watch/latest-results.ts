import type { RunEvent } from '../../core/events.js';
import { type FileOutcome, isFailure } from '../../core/results.js';
import { type Counts, countTests } from '../../core/summary.js';
import type { ProjectVerdict } from '../../core/watch-status.js';

export interface KnownFile {
  readonly id: string;
  readonly path: string;
  readonly suite: string;
  /** The file's latest result. Absent until it has had one. */
  readonly last?: {
    readonly outcome: FileOutcome;
    readonly quarantined?: boolean;
    readonly counts: Counts;
    readonly isUnmet: boolean;
  };
}

/** The latest result of each file, over all the runs of watch mode. */
export class LatestResults {
  readonly files = new Map<string, KnownFile>();
  /** The files that were chosen for a run, and have had no result since. */
  readonly pending = new Set<string>();

  follow(event: RunEvent): void {
    if (event.type === 'run-started') {
      for (const { id, path, suite } of event.files) {
        this.files.set(id, { id, path, suite, last: this.files.get(id)?.last });
        this.pending.add(id);
      }
    } else if ('result' in event && event.result.outcome !== 'not-run') {
      const { id, path, suite, outcome, attempts, cached, quarantined } = event.result;
      const last = { outcome, quarantined, counts: countTests([event.result]), isUnmet: attempts === 0 && !cached };
      this.files.set(id, { id, path, suite, last });
      this.pending.delete(id);
    }
  }

  forget(isGone: (file: KnownFile) => boolean): void {
    for (const { id } of [...this.files.values()].filter(isGone)) {
      this.files.delete(id);
      this.pending.delete(id);
    }
  }

  failed(): KnownFile[] {
    return [...this.files.values()].filter(({ last }) => last && isFailure(last.outcome));
  }

  verdict(problems: readonly string[]): ProjectVerdict {
    const counts = countTests([]);
    for (const { last } of this.files.values()) {
      for (const key of Object.keys(counts) as (keyof Counts)[]) counts[key] += last?.counts[key] ?? 0;
    }
    const failedFiles = [...new Set(this.failed().map(({ path }) => path))].sort();
    const ok = this.failed().every(({ last }) => last?.quarantined) && problems.length === 0 && this.pending.size === 0;
    return { ok, files: this.files.size, counts, failedFiles, problems, at: Date.now() };
  }
}
