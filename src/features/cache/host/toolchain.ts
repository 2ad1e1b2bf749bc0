// Tells the work of a runner and its transformers from that of the code under test.
import { distPath } from '../../../core/dist-path.js';
import type { AccessSink } from './access.js';
import { callers, IMPORT, REQUIRE } from './callers.js';

const OWN_CODE = distPath('');

/** Native transformers and resolvers. Of the project they read only what they are given, and the `TOOL_CONFIGS`. */
const NATIVE_TOOL =
  /[\\/]node_modules[\\/](@?(esbuild|rollup|rolldown|swc|unrs|oxc)|lightningcss|fsevents|@parcel[\\/]watcher)[\\/-]/;

/** The files in and above a module's folder that native tools read. */
export const TOOL_CONFIGS = ['package.json', 'tsconfig.json', '.swcrc'];

const BUNDLERS = '(esbuild|rolldown|@swc[\\\\/]core|tsup|tsdown|unbuild)';
/** The same tools follow imports in native code when a test or a global setup asks them to bundle. */
export const BUNDLER_FILE = new RegExp(`[\\\\/]node_modules[\\\\/]${BUNDLERS}[\\\\/]`);
export const BUNDLER_IMPORT = new RegExp(
  `(from|import|require)\\s*\\(?['"]${BUNDLERS}['"]|\\bbuild\\b[^;]*?\\}\\s*from\\s*['"]vite['"]`,
);

/** These pass calls on for whoever made them. Jest 27 starts Node through execa, to see what that supports. */
const WRAPPER = /[\\/]node_modules[\\/](graceful-fs|execa)[\\/]/;
/** These enumerate the environment only to find options for their own output. */
const LOGGER = /[\\/]node_modules[\\/](debug|obug)[\\/]/;

/** These tell from the presence of variables which CI or terminal they run in. */
const DETECTOR = /[\\/]node_modules[\\/](std-env|ci-info)[\\/]/;
/** Variables that differ from one build or shell to the next, and that a runner reads only for its reports. */
const BUILD_VARIABLE = /^(GITHUB_\w+|npm_config_user_agent|_|PWD|PATH|SHELL|EDITOR)$/;
/** Past this many reads of a variable, its value counts without a look at who reads it. */
const MOST_TRACES = 20;

const isLoader = (file: string): boolean => file === REQUIRE || file === IMPORT;

export class Toolchain {
  readonly #runnerCode: RegExp;
  readonly #traces = new Map<string, number>();

  constructor(runnerCode: RegExp) {
    this.#runnerCode = runnerCode;
  }

  isRunner(file: string): boolean {
    return this.#runnerCode.test(file);
  }

  /** The call stack without paralane's frames and wrappers, and whether the call itself came from paralane. */
  trace(): { stack: string[]; isOwnCall: boolean } {
    const all = callers().filter((file) => !WRAPPER.test(file));
    return {
      stack: all.filter((file) => !file.startsWith(OWN_CODE)),
      isOwnCall: all[0]?.startsWith(OWN_CODE) === true,
    };
  }

  /** Whether a subprocess, thread, connection or addon is the toolchain's own. A runner's spy may pass on a test's. */
  readonly isOwnEffect = (): boolean => {
    const { stack, isOwnCall } = this.trace();
    const frames = stack.filter((file) => !isLoader(file));
    if (frames.length === 0) return isOwnCall;
    return NATIVE_TOOL.test(frames[0] as string) || frames.every((file) => this.isRunner(file));
  };

  /** Wraps a sink, so that only the presence of a variable counts where the toolchain asks where it is running. */
  withPresenceChecks(sink: AccessSink): AccessSink {
    return (access) => {
      const name = access.slice(1);
      const traces = this.#traces.get(name) ?? 0;
      this.#traces.set(name, traces + 1);
      const mayDetect = traces < MOST_TRACES && name !== 'CI' && process.env[name] !== undefined;
      const frames = mayDetect ? this.trace().stack.filter((file) => !isLoader(file)) : [];
      const isOwn = frames.length > 0 && frames.every((file) => DETECTOR.test(file) || this.isRunner(file));
      const isCheck = isOwn && (DETECTOR.test(frames[0] as string) || BUILD_VARIABLE.test(name));
      sink(isCheck ? `e${name}?` : access);
    };
  }

  /** Whether the environment is being enumerated only to be copied or passed on, and not for the user's code. */
  isHarmlessWalk(isUserCode: (file: string) => boolean): boolean {
    const { stack, isOwnCall } = this.trace();
    const [caller] = stack;
    if (caller === undefined || isLoader(caller)) return isOwnCall;
    if (LOGGER.test(caller) || NATIVE_TOOL.test(caller)) return true;
    // Paralane takes snapshots of the environment, and also passes on what a transformer asks of it.
    return isOwnCall ? this.isRunner(caller) || isUserCode(caller) : this.isRunner(caller) && !stack.some(isUserCode);
  }
}
