import fs from 'node:fs';
import type { Profiler } from 'node:inspector';
import type { FunctionRanges, ProbeSettings, ScriptSnapshot, Snapshot } from '../protocol.js';
import { writeAtomically } from './atomic-write.js';
import { CounterRecorder } from './counters.js';
import { Inspector } from './inspector.js';
import { ScriptFiles } from './script-files.js';
import { type Identity, ScriptTexts } from './script-texts.js';

// Saved at load, because tests may stub `JSON`.
const { stringify } = JSON;

/** A snapshot resets V8's counts. So where a test starts paralane, only the newest recorder of a process takes any. */
const LATEST = Symbol.for('paralane.coverage.recorder');

interface Script extends Identity {
  /** The functions that V8 has reported so far, at a count of zero, by where they start and end. */
  readonly known: Map<string, FunctionRanges>;
}

function compact({ functionName, isBlockCoverage, ranges }: Profiler.FunctionCoverage): FunctionRanges {
  return [functionName, isBlockCoverage, ranges.flatMap((range) => [range.startOffset, range.endOffset, range.count])];
}

/**
 * V8 leaves out a function that was not called if its parent wasn't either. But the parent may have been resumed
 * after an `await`, and the function would then seem to share the count of the block around it.
 */
function withOmitted(functions: FunctionRanges[], known: Script['known']): FunctionRanges[] {
  const keyOf = ([name, , [start, end]]: FunctionRanges): string => `${start}-${end}-${name}`;
  for (const fn of functions) known.set(keyOf(fn), [fn[0], false, [...fn[2].slice(0, 2), 0]]);
  if (!functions.some(([, , ranges]) => ranges[2] === 0 && ranges.length > 3)) return functions;
  const all = new Map([...known, ...functions.map((fn) => [keyOf(fn), fn] as const)]);
  return [...all.values()].sort(([, , a], [, , b]) => Number(a[0]) - Number(b[0]) || Number(b[1]) - Number(a[1]));
}

/** Records V8's block coverage of this thread. Only what is compiled after it has started has counters. */
export class Recorder {
  readonly inspector = new Inspector();
  readonly texts: ScriptTexts;
  readonly files: ScriptFiles;
  readonly #scripts = new Map<string, Script | undefined>();

  constructor(settings: ProbeSettings) {
    this.files = new ScriptFiles(settings.selection);
    this.texts = new ScriptTexts(this.inspector, this.files, settings.texts);
    Object.defineProperty(globalThis, LATEST, { value: this, configurable: true });
    this.inspector.ask('Profiler.enable');
    this.inspector.ask('Profiler.startPreciseCoverage', { callCount: true, detailed: true });
  }

  /** Writes what has run since the last call. */
  writeSnapshot(file: string): void {
    const scripts: ScriptSnapshot[] = [];
    for (const reported of this.#take()) {
      if (!this.#scripts.has(reported.scriptId)) this.#scripts.set(reported.scriptId, this.#identify(reported));
      const script = this.#scripts.get(reported.scriptId);
      if (!script) continue;
      const { known, ...identity } = script;
      scripts.push({ ...identity, functions: withOmitted(reported.functions.map(compact), known) });
    }
    writeAtomically(file, stringify({ scripts } satisfies Snapshot));
  }

  #take(): Profiler.ScriptCoverage[] {
    if ((Reflect.get(globalThis, LATEST) ?? this) !== this) return [];
    return this.inspector.ask<Profiler.TakePreciseCoverageReturnType>('Profiler.takePreciseCoverage').result;
  }

  #identify({ scriptId, url, functions: [outermost] }: Profiler.ScriptCoverage): Script | undefined {
    const file = this.files.find(url);
    if (!file) return undefined;
    const whole = outermost?.ranges[0];
    const hasCounters = whole?.startOffset === 0 && outermost?.functionName === '' && outermost.isBlockCoverage;
    const identity = hasCounters
      ? this.texts.identify({ scriptId, url, length: whole.endOffset }, file)
      : { ...file, lacksCounters: true };
    return { ...identity, known: new Map() };
  }
}

export function startRecorder(settingsFile: string): Recorder | CounterRecorder {
  const settings = JSON.parse(fs.readFileSync(settingsFile, 'utf8')) as ProbeSettings;
  return settings.instrumenter ? new CounterRecorder(settings, settings.instrumenter) : new Recorder(settings);
}
