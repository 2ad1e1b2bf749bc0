import type { Sink } from './access.js';
import { isWorkOf, TSX } from './callers.js';
import { binding, load, onCall, unseen } from './intercept.js';
import type { Paths } from './path-tracker.js';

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

/** Gives a function that tells whether a connection to someone else's server is still open. */
function watchNetwork(sink: Sink): () => boolean {
  /** The ports and socket paths that this process has listened on. */
  const served = new Set<unknown>();
  let foreign: Handle[] = [];
  const serves = (_: unknown[], handle: Handle) => (): void => {
    const name: { port?: number } = {};
    if (handle.getsockname(name) === 0) served.add(name.port);
  };
  const reaches = (place: unknown, address: unknown, handle: Handle): void => {
    if ((served.has(place) && isThisMachine(address)) || isWorkOf(TSX)) return;
    foreign.push(handle);
    sink('dnetwork');
  };

  const [tcp, udp] = [binding('tcp_wrap').TCP?.prototype, binding('udp_wrap').UDP?.prototype];
  onCall(tcp, 'listen', serves);
  for (const family of ['', '6']) {
    onCall<Handle>(tcp, `connect${family}`, ([, address, port], handle) => reaches(port, address, handle));
    onCall(udp, `bind${family}`, serves);
    onCall<Handle>(udp, `connect${family}`, ([address, port], handle) => reaches(port, address, handle));
    onCall<Handle>(udp, `send${family}`, ([, , , port, address], handle) => address && reaches(port, address, handle));
  }
  const pipe = binding('pipe_wrap').Pipe?.prototype;
  onCall(pipe, 'bind', ([name]) => served.add(name));
  onCall<Handle>(pipe, 'connect', ([, name], handle) => reaches(name, '', handle));

  const dns = binding('cares_wrap');
  onCall(dns, 'getaddrinfo', ([, host]) => isThisMachine(host) || sink('dnetwork'));
  const resolver = dns.ChannelWrap?.prototype ?? {};
  for (const name of Object.getOwnPropertyNames(resolver).filter((key) => /^(query|getHostBy)/.test(key))) {
    onCall(resolver, name, () => sink('dnetwork'));
  }

  return () => {
    foreign = foreign.filter((handle) => handle.getpeername?.({}) === 0);
    return foreign.length > 0;
  };
}

/** Watches for what reaches past the record. Call the function that it gives at the start and end of each file. */
export function watchDoubts(paths: Paths, sink: Sink): () => void {
  const spawns = (): unknown => isWorkOf(TSX) || sink('dsubprocess');
  onCall(binding('process_wrap').Process?.prototype, 'spawn', spawns);
  onCall(binding('spawn_sync'), 'spawn', spawns);
  onCall(process, 'dlopen', ([, file]) => {
    paths.note('r', file, true);
    sink('dnative', true);
  });
  (load('node:diagnostics_channel') as typeof import('node:diagnostics_channel')).subscribe(
    'worker_threads',
    (message) =>
      unseen(() => isWorkOf(TSX) || sink(`s${(message as { worker: { threadId: number } }).worker.threadId}`)),
  );
  const isStillConnected = watchNetwork(sink);
  const { moduleLoadList } = process as unknown as { moduleLoadList: readonly string[] };

  return () => {
    if (isStillConnected()) sink('dnetwork');
    if (NATIVE.some((id) => moduleLoadList.includes(id))) sink('dnative');
  };
}
