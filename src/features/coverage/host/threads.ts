// A thread that is terminated, or that outlives its process, gets no `exit` event. So the main thread first has it
// write its snapshot through the inspector, which reaches even a thread that is busy or blocked.
import { getEnvironmentData, isMainThread, setEnvironmentData, threadId, Worker } from 'node:worker_threads';
import type { Inspector } from './inspector.js';

const STATES_KEY = 'paralane.coverage.threads';
const FLUSH = 'paralane.coverage.flush';
const SLOTS = 4096;
const [ABSENT, RECORDING, ASKED] = [0, 1, 2];
const TIMEOUT_MS = 5000;

/** In a worker thread: lets the main thread call `flush`. Returns a function to call when the thread ends by itself. */
export function flushOnRequest(flush: () => void): () => void {
  const states = getEnvironmentData(STATES_KEY) as Int32Array | undefined;
  const setState = (state: number): void => {
    if (!states) return;
    Atomics.store(states, threadId % SLOTS, state);
    Atomics.notify(states, threadId % SLOTS);
  };
  Object.defineProperty(globalThis, Symbol.for(FLUSH), {
    value: () => {
      if (states?.[threadId % SLOTS] !== ASKED) return;
      flush();
      setState(RECORDING);
    },
  });
  setState(RECORDING);
  return () => setState(ABSENT);
}

/** Has each thread flush its coverage before it is terminated. Returns a function that has all live threads flush. */
export function watchThreads(inspector: Inspector): () => void {
  if (!isMainThread) return () => {};
  const states = new Int32Array(new SharedArrayBuffer(SLOTS * Int32Array.BYTES_PER_ELEMENT));
  setEnvironmentData(STATES_KEY, states);

  const sessions: string[] = [];
  inspector.on<{ sessionId: string }>('NodeWorker.attachedToWorker', ({ sessionId }) => sessions.push(sessionId));
  const expression = `globalThis[Symbol.for('${FLUSH}')]?.()`;
  const message = JSON.stringify({ id: 1, method: 'Runtime.evaluate', params: { expression } });

  // The inspector doesn't tell which thread a session leads to. So all are called, and the states say who is meant.
  const collect = (slots: Iterable<number>): void => {
    const asked = [...slots].filter((slot) => Atomics.compareExchange(states, slot, RECORDING, ASKED) === RECORDING);
    if (asked.length === 0) return;
    inspector.ask('NodeWorker.enable', { waitForDebuggerOnStart: false });
    for (const sessionId of sessions) inspector.ask('NodeWorker.sendMessageToWorker', { sessionId, message });
    if (sessions.splice(0).length > 0) for (const slot of asked) Atomics.wait(states, slot, ASKED, TIMEOUT_MS);
    inspector.ask('NodeWorker.disable');
  };

  Worker.prototype.terminate = new Proxy(Worker.prototype.terminate, {
    apply(terminate, worker: Worker, args) {
      if (worker.threadId > 0) {
        collect([worker.threadId % SLOTS]);
        Atomics.store(states, worker.threadId % SLOTS, ABSENT);
      }
      return Reflect.apply(terminate, worker, args);
    },
  });
  return () => collect(states.includes(RECORDING) ? states.keys() : []);
}
