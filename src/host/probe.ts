import type { Artifact, RunMessage, StartMessage } from '../core/protocol/records.js';

/** Watches a test process from the inside, for coverage or for what a file depends on. */
export interface Probe {
  /** Called before a host notes the state of the process, so what this changes doesn't count as taint. */
  beginFile?(file: RunMessage): void;
  /** While this is on, what runs does so for all later files too, as a preload does. */
  setForAllFiles?(isCommon: boolean): void;
  /** Whether a module must be compiled from its source in this process, as code from a disk has no counters. */
  isCovered?(filename: string): boolean;
  /** Is told the text of a script that is compiled for a module without Node's help. */
  onCompile?(filename: string, text: string): void;
  /** Everything since the last call. It is also called as the process exits, so it must be synchronous. */
  flush(): readonly Artifact[];
}

/** What a `*-probe.entry.ts` exports as `startProbe`. It is called before any user code has loaded. */
export type StartProbe = (order: StartMessage) => Probe;
