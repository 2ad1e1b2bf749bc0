import { distPath } from '../core/dist-path.js';
import { CONTROL_FD } from '../core/protocol/records.js';
import type { ServiceReply } from '../core/protocol/service.js';
import { SERVICE_INPUTS_VARIABLE, type ServiceRecorder } from '../features/cache/protocol.js';
import { ControlChannel, writeLine } from './channel.js';
import { load } from './natives.js';
import { toTestError } from './test-error.js';

let recorder: ServiceRecorder | undefined;

/** Records what this service loads and reads from now on, if the run asks for that. `runnerCode` matches the runner's files. */
export function recordServiceInputs(runnerCode: RegExp): ServiceRecorder | undefined {
  const settings = process.env[SERVICE_INPUTS_VARIABLE];
  delete process.env[SERVICE_INPUTS_VARIABLE];
  if (settings) recorder = load(distPath('host/inputs-probe.cjs')).startServiceProbe(JSON.parse(settings), runnerCode);
  return recorder;
}

/** A service is killed in the end, so this runs the listeners of `exit` that a global teardown counts on. */
export function runExitListeners(): void {
  process.emit('exit', Number(process.exitCode ?? 0));
  process.removeAllListeners('exit');
}

/** The main loop of a runner's service process. It answers one request at a time, and exits with the parent. */
export async function serveRequests<Request>(answer: (request: Request) => unknown): Promise<never> {
  // On Windows, Ctrl-C reaches every process of the console, and a service must live to run its teardown.
  if (process.platform === 'win32') process.on('SIGINT', () => {});
  const control = new ControlChannel<Request>();
  for (let request = await control.read(); request !== undefined; request = await control.read()) {
    let reply: ServiceReply;
    try {
      reply = { ok: true, value: await answer(request) };
    } catch (error) {
      reply = { ok: false, error: toTestError(error) };
    }
    recorder?.flush();
    writeLine(CONTROL_FD, reply);
  }
  process.exit(0);
}
