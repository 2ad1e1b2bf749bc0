import type { AccessSink } from './access.js';
import { binding, load, onCall, unrecorded } from './intercept.js';
import type { PathTracker } from './path-tracker.js';

interface Handle {
  getsockname(out: { port?: number }): number;
  getpeername?(out: object): number;
}

const LOOPBACK = /^(localhost\.?|(::ffff:)?127(\.\d+){3}|0\.0\.0\.0|::1?|)$/i;
/** Built-in modules that open files in native code. */
const NATIVE = ['NativeModule sqlite', 'NativeModule wasi'];

function isThisMachine(address: unknown): boolean {
  if (LOOPBACK.test(String(address))) return true;
  const os = load('node:os') as typeof import('node:os');
  const own = Object.values(os.networkInterfaces()).flatMap((all = []) => all.map((one) => one.address));
  return [os.hostname(), ...own].includes(String(address).replace(/%.*/, ''));
}

/** Returns a function that says whether a connection to a server of another process is still open. */
function watchNetwork(sink: AccessSink, isExempt: () => boolean): () => boolean {
  /** The ports and socket paths that this process has listened on. */
  const served = new Set<unknown>();
  let foreign: Handle[] = [];
  const onListen = (_: unknown[], handle: Handle) => (): void => {
    const name: { port?: number } = {};
    if (handle.getsockname(name) === 0) served.add(name.port);
  };
  const onConnect = (portOrPath: unknown, address: unknown, handle: Handle): void => {
    if ((served.has(portOrPath) && isThisMachine(address)) || isExempt()) return;
    foreign.push(handle);
    sink('unetwork');
  };

  const [tcp, udp] = [binding('tcp_wrap').TCP?.prototype, binding('udp_wrap').UDP?.prototype];
  onCall(tcp, 'listen', onListen);
  for (const family of ['', '6']) {
    onCall<Handle>(tcp, `connect${family}`, ([, address, port], handle) => onConnect(port, address, handle));
    onCall(udp, `bind${family}`, onListen);
    onCall<Handle>(udp, `connect${family}`, ([address, port], handle) => onConnect(port, address, handle));
    onCall<Handle>(udp, `send${family}`, ([, , , port, to], handle) => to && onConnect(port, to, handle));
  }
  const pipe = binding('pipe_wrap').Pipe?.prototype;
  onCall(pipe, 'bind', ([name]) => served.add(name));
  onCall<Handle>(pipe, 'connect', ([, name], handle) => onConnect(name, '', handle));

  const dns = binding('cares_wrap');
  onCall(dns, 'getaddrinfo', ([, host]) => isThisMachine(host) || sink('unetwork'));
  const resolver = dns.ChannelWrap?.prototype ?? {};
  for (const name of Object.getOwnPropertyNames(resolver).filter((key) => /^(query|getHostBy)/.test(key))) {
    onCall(resolver, name, () => sink('unetwork'));
  }

  return () => {
    foreign = foreign.filter((handle) => handle.getpeername?.({}) === 0);
    return foreign.length > 0;
  };
}

/** Records untracked effects. Call the function that it returns at the start and end of each file. */
export function watchUntrackedEffects(paths: PathTracker, isExempt: () => boolean): () => void {
  const { sink } = paths;
  const onSpawn = (): unknown => isExempt() || sink('usubprocess');
  onCall(binding('process_wrap').Process?.prototype, 'spawn', onSpawn);
  onCall(binding('spawn_sync'), 'spawn', onSpawn);
  onCall(process, 'dlopen', ([, file]) => {
    paths.note('r', file, 'lasting');
    if (!isExempt()) sink('unative', 'lasting');
  });
  const { subscribe } = load('node:diagnostics_channel') as typeof import('node:diagnostics_channel');
  subscribe('worker_threads', (message) =>
    unrecorded(() => isExempt() || sink(`s${(message as { worker: { threadId: number } }).worker.threadId}`)),
  );
  const isStillConnected = watchNetwork(sink, isExempt);
  const { moduleLoadList } = process as unknown as { moduleLoadList: readonly string[] };

  return () => {
    if (isStillConnected()) sink('unetwork');
    if (NATIVE.some((id) => moduleLoadList.includes(id))) sink('unative');
  };
}
