import childProcess from 'node:child_process';
import { syncBuiltinESMExports } from 'node:module';
import workerThreads from 'node:worker_threads';
import type { Env } from '../../../core/command.js';
import { COVERAGE_VARIABLE, recordingEnv } from '../protocol.js';

const SPAWNERS = ['spawnSync', 'execSync', 'execFileSync'] as const;

/** Under Node's permission model, a preload that may not be read is a fatal error. */
const RESTRICTED = /(?:^|\s)--(?:experimental-)?permission\b/;

const isOptions = (value: unknown): value is { env?: unknown } =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** Copies an `env` with its inherited properties, which Node passes on too, as with `Object.create(process.env)`. */
function flatten(env: Env): Env {
  const flat: Record<string, string | undefined> = {};
  for (const name in env) flat[name] = env[name];
  return flat;
}

/** Has the subprocesses and threads that this thread starts record coverage, also those with an `env` of their own. */
export function recordDescendants(probe: string, folder: string): void {
  const extend = (env: Env, argv: readonly unknown[] = []): Env => {
    if (RESTRICTED.test([...argv, env.NODE_OPTIONS].join(' '))) {
      return { ...env, NODE_OPTIONS: env.NODE_OPTIONS?.replace(/--require "[^"]*coverage-preload\.cjs"/, '') };
    }
    // A paralane that a test starts has a folder of its own for its processes, and an empty value opts out.
    const inner = env[COVERAGE_VARIABLE];
    return {
      ...env,
      ...recordingEnv({ probe }, folder, env),
      ...(inner !== undefined && { [COVERAGE_VARIABLE]: inner }),
    };
  };

  for (const [name, value] of Object.entries(recordingEnv({ probe }, folder, process.env))) {
    if (value === undefined) delete process.env[name];
    else process.env[name] = value;
  }

  for (const name of SPAWNERS) {
    const apply = (spawn: (...args: unknown[]) => unknown, self: unknown, args: unknown[]): unknown => {
      const argv = args.flat().filter((word) => typeof word === 'string');
      const options = args.find(isOptions);
      if (!options?.env && !RESTRICTED.test(argv.join(' '))) return Reflect.apply(spawn, self, args);
      const env = extend(flatten((options?.env ?? process.env) as Env), argv);
      const rest = args.filter((arg) => arg !== options && arg !== undefined);
      return Reflect.apply(spawn, self, [...rest, { ...options, env }]);
    };
    Object.assign(childProcess, { [name]: new Proxy(childProcess[name] as () => unknown, { apply }) });
  }

  // Every asynchronous way to start a process ends up here.
  const prototype = childProcess.ChildProcess.prototype as unknown as { spawn(options: unknown): unknown };
  prototype.spawn = new Proxy(prototype.spawn, {
    apply(spawn, self, [options]: [{ envPairs?: string[]; args?: string[] }?]) {
      if (!Array.isArray(options?.envPairs)) return Reflect.apply(spawn, self, [options]);
      // On Windows a name may begin with an equals sign.
      const pairs = options.envPairs.map((pair) => /^(.[^=]*)=(.*)$/s.exec(pair)?.slice(1) ?? [pair, '']);
      const entries = Object.entries(extend(Object.fromEntries(pairs), options.args));
      const envPairs = entries.flatMap(([name, value]) => (value === undefined ? [] : `${name}=${value}`));
      return Reflect.apply(spawn, self, [{ ...options, envPairs }]);
    },
  });

  workerThreads.Worker = new Proxy(workerThreads.Worker, {
    construct(Worker, [file, options]: [unknown, { env?: unknown }?], newTarget) {
      if (!isOptions(options?.env)) return Reflect.construct(Worker, [file, options], newTarget);
      const defined = Object.entries(extend(options.env as Env)).filter(([, value]) => value !== undefined);
      return Reflect.construct(Worker, [file, { ...options, env: Object.fromEntries(defined) }], newTarget);
    },
  });
  syncBuiltinESMExports();
}
