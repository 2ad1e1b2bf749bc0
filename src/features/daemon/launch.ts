import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describeExit, type ProcessExit } from '../../core/command.js';
import { distPath } from '../../core/dist-path.js';
import { UsageError } from '../../core/usage-error.js';
import { detach } from '../../process/detach.js';
import { withLock } from './lock.js';
import { askDaemon, type Reply } from './messages.js';
import { logFile } from './paths.js';

const TIMEOUT_MS = 30_000;
const RETRY_MS = 25;

/** Starts the daemon in the background, and waits until it answers. */
export async function launchDaemon(): Promise<Reply> {
  const log = await withLock('daemon', () => fs.openSync(logFile(), 'w', 0o600));
  const args = [distPath('../bin/paralane.js'), 'daemon', 'start', '--foreground'];
  let exit: ProcessExit | undefined;
  // The daemon runs in the root of the file system, so that it holds no folder that the user may want to remove.
  void detach({ program: process.execPath, args, cwd: path.parse(os.homedir()).root }, log).then((ended) => {
    exit = ended;
  });
  fs.closeSync(log);
  for (const deadline = Date.now() + TIMEOUT_MS; Date.now() < deadline; await sleep(RETRY_MS)) {
    const hadEnded = exit !== undefined;
    // If another command has started one at the same moment, that one answers.
    const reply = await askDaemon('reload');
    if (reply) return reply;
    if (hadEnded) break;
  }
  throw new UsageError(`The daemon ${exit ? describeExit(exit) : 'does not answer'}.`, { hint: `See ${logFile()}.` });
}
