import { Session } from '../../../host/session.js';
import type { JestSettings } from '../protocol.js';
import { fromThrown } from './errors.js';
import { JestHost } from './host.js';
import { RUNNER_CODE } from './inputs.js';

export { runFramework as default } from './project.js';

const session = Session.open<JestSettings>();
const exit = process.exit.bind(process);

async function serve(session: Session<JestSettings>): Promise<void> {
  session.coverDescendants();
  session.cacheCode();
  session.recordInputs(RUNNER_CODE);
  const host = new JestHost(session);
  let file = session.nextFileSync();
  // jest-circus replaces these listeners while tests run, so they see only errors from before or after the tests.
  for (const event of ['uncaughtException', 'unhandledRejection']) {
    process.on(event, (thrown: unknown) => session.send({ type: 'error', error: fromThrown(thrown) }));
  }
  try {
    await host.bootstrap();
    for (; file; file = session.nextFileSync()) {
      const reason = await host.run(file);
      const retired = session.order.neverRetires ? undefined : reason;
      const reusable = !file.last && !retired;
      session.endFile(reusable, retired);
      if (!reusable) break;
    }
    host.close();
  } catch (thrown) {
    session.send({ type: 'error', error: fromThrown(thrown) });
    session.endFile(false);
  }
  exit(0);
}

export function main(): void {
  if (session) void serve(session);
}
