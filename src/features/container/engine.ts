import fs from 'node:fs';
import path from 'node:path';
import { type Captured, type Command, describeExit } from '../../core/command.js';
import { UsageError } from '../../core/usage-error.js';
import { capture } from '../../process/capture.js';
import type { ContainerConfig } from './options.js';

/** The engines to look for. Podman is first since it needs no daemon, whereas a Docker client may lack one. */
const ENGINES = ['podman', 'docker'];
/** A pull or a build may take this long. */
const TIMEOUT_MS = 3_600_000;
const QUOTED_LINES = 15;

function onPath(name: string): string | undefined {
  const places = (process.env.PATH ?? '').split(path.delimiter).map((folder) => path.resolve(folder, name));
  return places.find((file) => fs.existsSync(file));
}

/** Docker or Podman, through the part of their command lines that they share. */
export class ContainerEngine {
  readonly #program: string;
  readonly #root: string;

  constructor(root: string, container: ContainerConfig | undefined) {
    if (process.platform === 'win32') {
      throw new UsageError("A container can't have Windows paths, and paralane keeps the host's.", {
        hint: 'Run paralane in WSL, or pass --container=false.',
      });
    }
    const names = container?.engine ? [container.engine] : ENGINES;
    const places = names.map((name) => (name.includes('/') ? path.resolve(root, name) : onPath(name)));
    const program = places.find((file) => file && fs.existsSync(file));
    if (!program) {
      throw new UsageError(`A container needs ${names.join(' or ')}, which is not installed.`, {
        hint: 'Install it, name it in "container.engine", or pass --container=false.',
      });
    }
    this.#program = program;
    this.#root = root;
  }

  get isPodman(): boolean {
    return path.basename(this.#program).includes('podman');
  }

  command(args: readonly string[]): Command {
    return { program: this.#program, args, cwd: this.#root };
  }

  tryRun(...args: readonly string[]): Promise<Captured> {
    return capture(this.command(args), { timeoutMs: TIMEOUT_MS });
  }

  /** Resolves to the engine's stdout, or throws. `purpose` completes "could not …" in the error. */
  async run(purpose: string, ...args: readonly string[]): Promise<string> {
    const ended = await this.tryRun(...args);
    if (ended.code === 0) return ended.stdout.trim();
    const hint = `${ended.stdout}\n${ended.stderr}`.trim().split('\n').slice(-QUOTED_LINES).join('\n');
    throw new UsageError(`${path.basename(this.#program)} could not ${purpose}: it ${describeExit(ended)}.`, { hint });
  }
}
