import fs from 'node:fs';
import path from 'node:path';
import { recordDescendants } from './coverage/descendants.js';
import { Recorder } from './coverage/recorder.js';
import { watchThreads } from './coverage/threads.js';
import type { StartProbe } from './probe.js';

// Tests may stub it.
const { readdirSync } = fs;

export const startProbe: StartProbe = ({ coverage, scratch }) => {
  const settingsFile = coverage?.probe as string;
  const folder = `${scratch}-v8`;
  fs.mkdirSync(folder, { recursive: true });
  const recorder = new Recorder(settingsFile);
  recordDescendants(settingsFile, folder);
  const collectThreads = watchThreads(recorder.inspector);
  const handedOver = new Set<string>();

  return {
    take() {
      collectThreads();
      recorder.takeInto(path.join(folder, `${handedOver.size}.json`));
      const names = readdirSync(folder).filter((name) => name.endsWith('.json') && !handedOver.has(name));
      for (const name of names) handedOver.add(name);
      return names.map((name) => ({ kind: 'v8', path: path.join(folder, name) }));
    },
  };
};
