import type { Artifact, RunMessage, StartMessage } from '../core/protocol/records.js';

/** Watches a test process from the inside, for coverage or for what a file depends on. */
export interface Probe {
  /** Called before a host snapshots the process, so what the probe changes doesn't count as pollution. */
  beginFile?(file: RunMessage): void;
  /** While set, the code that runs serves all later files too, as a preload does. */
  setForAllFiles?(isCommon: boolean): void;
  /** Whether a module must be compiled from its source in this process, as code from a disk has no counters. */
  isCovered?(filename: string): boolean;
  /** Receives the text of a module that the code cache compiles in place of Node. */
  onCompile?(filename: string, text: string): void;
  /** The data gathered since the last call. It is also called as the process exits, so it must be synchronous. */
  flush(): readonly Artifact[];
}

/** What a `*-probe.entry.ts` exports as `startProbe`. It is called before any user code has loaded. */
export type StartProbe = (order: StartMessage) => Probe;
