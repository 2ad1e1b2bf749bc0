import { CONTROL_FD } from '../core/protocol/records.js';
import type { ServiceReply } from '../core/protocol/service.js';
import { ControlChannel, writeLine } from './channel.js';
import { toTestError } from './test-error.js';

/** The main loop of a runner's service process. It answers one request at a time, and exits with the parent. */
export async function serveRequests<Request>(answer: (request: Request) => unknown): Promise<never> {
  const control = new ControlChannel<Request>();
  for (let request = await control.read(); request !== undefined; request = await control.read()) {
    let reply: ServiceReply;
    try {
      reply = { ok: true, value: await answer(request) };
    } catch (error) {
      reply = { ok: false, error: toTestError(error) };
    }
    writeLine(CONTROL_FD, reply);
  }
  process.exit(0);
}
