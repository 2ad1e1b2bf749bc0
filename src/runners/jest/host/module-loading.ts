// All that a process reuses from one test file to the next, and from one run to the next, to load modules faster.
import zlib from 'node:zlib';
import { isDependency } from '../../../features/cache/protocol.js';
import { CodeStore } from '../../../host/compiling/code-store.js';
import type { Leftovers } from '../../../host/module-runner/leftovers.js';
import type { Session } from '../../../host/session.js';
import { wrapMethod } from '../../../host/wrap-method.js';
import type { JestSettings } from '../protocol.js';
import { usesV8Coverage } from './coverage.js';
import { deferSnapshotWriterIn } from './inline-snapshots.js';
import { EnvironmentPool } from './keep/environment-pool.js';
import type { JestPackages, ProjectConfig, RunPlan } from './packages.js';
import type { ProjectHooks } from './project.js';
import { reuseCompiledModules } from './runtime.js';
import { SandboxScripts } from './sandbox-scripts.js';
import { LazyTransformers } from './transform/lazy-transformers.js';
import { ReadRecorder } from './transform/read-recorder.js';

export class ModuleLoading {
  /** Present under `--keep-dependencies`, in a process that may get several files. */
  readonly pool: EnvironmentPool | undefined;
  readonly #session: Session<JestSettings>;
  readonly #jest: JestPackages;
  readonly #plan: RunPlan;
  readonly #scripts: SandboxScripts;
  readonly #recorder: ReadRecorder;
  readonly #transformers: LazyTransformers[] = [];
  readonly #onReuse: (file: string) => void;
  /** V8's ranges are positions in the code that Jest itself has compiled. */
  readonly #takesV8Coverage: boolean;
  readonly #warnings = new Set<string>();

  /** `onReuse` is told of each module that a file uses without asking Jest's script transformer for it. */
  constructor(
    session: Session<JestSettings>,
    jest: JestPackages,
    plan: RunPlan,
    leftovers: Leftovers,
    onReuse: (file: string) => void,
  ) {
    const { codeCache, shared, coverage, root, settings } = session.order;
    [this.#session, this.#jest, this.#plan, this.#onReuse] = [session, jest, plan, onReuse];
    this.#takesV8Coverage = usesV8Coverage(plan.globalConfig);
    // Code in a sandbox differs from the same module's outside, and with coverage, so each has files of its own.
    const variant = ['sandbox', `shared=${shared}`, `coverage=${Boolean(coverage)}`];
    const { crc32 } = zlib as unknown as { crc32: ConstructorParameters<typeof CodeStore>[2] };
    this.#scripts = new SandboxScripts(
      codeCache && !this.#takesV8Coverage ? new CodeStore(codeCache, variant, crc32) : undefined,
    );
    this.#recorder = new ReadRecorder(plan.ownFolders);
    if (!settings.keepsDependencies || !shared) return;
    const manualMocks = new Set(plan.projects.flatMap(({ moduleMap }) => moduleMap.mocks.map(([name]) => name)));
    const hasManualMock = (request: string): boolean => manualMocks.has(request) || manualMocks.has(`${request}/index`);
    this.pool = new EnvironmentPool(
      { leftovers, onReuse, hasManualMock, isDependency: (file) => isDependency(root, file) },
      (reason) => this.#warn(`--keep-dependencies has no effect on files like this one: ${reason}.`),
    );
  }

  hooksFor(config: ProjectConfig): Omit<ProjectHooks, 'setupFile'> {
    const transformers = config.cache ? new LazyTransformers(config, this.#recorder) : undefined;
    if (transformers) this.#transformers.push(transformers);
    const { globalConfig } = this.#plan;
    const { shouldInstrument: isCovered } = this.#jest.load<{ shouldInstrument(...args: unknown[]): boolean }>(
      '@jest/transform',
    );
    const shouldInstrument = (file: string): boolean =>
      isCovered(file, { ...globalConfig, globalRootDir: globalConfig.rootDir }, config);
    const transformed = new Map<string, { readonly source: string; readonly result: unknown }>();
    return {
      transformers,
      pool: this.pool,
      onRuntime: (runtime, { environment, transformer, testFile }) => {
        const isReused = (file: string): boolean => !this.#takesV8Coverage || !shouldInstrument(file);
        if (!reuseCompiledModules(runtime, this.#scripts, isReused)) {
          this.#warn('This version of Jest has other internals, so each file compiles its modules anew.');
        }
        // Jest has the result in memory too, but finds it only after a call to the disk and some matching of globs.
        wrapMethod<[string, unknown, string]>(transformer, 'transform', (proceed, [file, , source]) => {
          if (source !== undefined && transformed.get(file)?.source === source) this.#onReuse(file);
          else transformed.set(file, { source, result: proceed() });
          return transformed.get(file)?.result;
        });
        // Jest copies all positions and source maps, in case a file changes them after its end. Hosts read them at once.
        wrapMethod(runtime, 'getAllCoverageInfoCopy', () => ({
          ...Reflect.get(environment.global ?? {}, '__coverage__'),
        }));
        deferSnapshotWriterIn(runtime);
        this.pool?.attach(runtime, testFile);
      },
    };
  }

  async endFile(hasPassed: boolean): Promise<void> {
    this.#scripts.endFile();
    await this.pool?.endFile(hasPassed);
  }

  /** Stores compiled code and cache keys for later runs. */
  save(): void {
    for (const transformers of this.#transformers) transformers.save();
    this.#scripts.save();
  }

  #warn(message: string): void {
    if (!this.#warnings.has(message)) this.#session.send({ type: 'note', note: { kind: 'warning', message } });
    this.#warnings.add(message);
  }
}
