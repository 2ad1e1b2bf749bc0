import fs from 'node:fs';
import path from 'node:path';
import type { StartMessage } from '../../../core/protocol/records.js';
import type { Probe, StartProbe } from '../../../host/probe.js';
import { recordDescendants } from './descendants.js';
import { Inspector } from './inspector.js';
import { Recorder, startRecorder } from './recorder.js';
import { watchThreads } from './threads.js';

// Saved at load, because tests may stub `fs`.
const { readdirSync } = fs;

function start({ coverage, scratch }: StartMessage, recordsItself: boolean): Probe {
  const settingsFile = coverage?.probe as string;
  const folder = `${scratch}-v8`;
  fs.mkdirSync(folder, { recursive: true });
  const recorder = recordsItself ? startRecorder(settingsFile) : undefined;
  recordDescendants(settingsFile, folder);
  const collectThreads = watchThreads(recorder?.inspector ?? new Inspector());
  const v8 = recorder instanceof Recorder ? recorder : undefined;
  if (recorder && 'warmUp' in recorder) recorder.warmUp();
  const handedOver = new Set<string>();

  return {
    isCovered: (filename) => v8?.files.find(filename) !== undefined,
    onCompile: (filename, text) => v8?.texts.note(filename, text),
    flush() {
      collectThreads();
      const own = `${handedOver.size}.json`;
      recorder?.writeSnapshot(path.join(folder, own));
      const names = readdirSync(folder).filter((name) => name.endsWith('.json') && !handedOver.has(name));
      for (const name of names) handedOver.add(name);
      return names.map((name) => ({ kind: 'v8', path: path.join(folder, name), ofDescendant: name !== own }));
    },
  };
}

export const startProbe: StartProbe = (message) => start(message, true);

export const startDescendantsProbe: StartProbe = (message) => start(message, false);
