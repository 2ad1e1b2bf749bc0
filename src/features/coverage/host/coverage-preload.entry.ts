// Loaded before all else into the subprocesses and worker threads that tests start.
import fs from 'node:fs';
import path from 'node:path';
import { isMainThread, parentPort } from 'node:worker_threads';
import { afterProcessEvent } from '../../../host/process-events.js';
import { COVERAGE_VARIABLE } from '../protocol.js';
import { uniqueName } from './atomic-write.js';
import { recordDescendants } from './descendants.js';
import { startRecorder } from './recorder.js';
import { flushOnRequest, watchThreads } from './threads.js';

function record(settingsFile: string, folder: string): void {
  const newFile = (): string => path.join(folder, `${uniqueName()}.json`);
  let file = newFile();
  try {
    fs.mkdirSync(folder, { recursive: true });
    fs.writeFileSync(file, '');
  } catch {
    // A process that runs as another user must still run.
    return;
  }

  const recorder = startRecorder(settingsFile);
  recordDescendants(settingsFile, folder);
  const collectThreads = watchThreads(recorder.inspector);
  const flush = (): void => {
    try {
      collectThreads();
      recorder.writeSnapshot(file);
      file = newFile();
    } catch {
      // The run may be over and its folder gone. If it is not, the empty file gets this process reported.
    }
  };
  // A program that has cleaned up after a signal often ends by sending it to itself again.
  process.kill = new Proxy(process.kill, {
    apply(kill, self, args) {
      if (args[0] === process.pid && args[1] !== 0) flush();
      return Reflect.apply(kill, self, args);
    },
  });
  const unregister = isMainThread ? undefined : flushOnRequest(flush);
  afterProcessEvent('exit', () => {
    flush();
    unregister?.();
  });
}

const variable = process.env[COVERAGE_VARIABLE];
// The thread that runs module hooks has no port, and never ends.
if (variable && (isMainThread || parentPort)) {
  const [settingsFile, folder] = JSON.parse(variable) as [string, string];
  if (fs.existsSync(settingsFile)) record(settingsFile, folder);
}
