import fs from 'node:fs';
import path from 'node:path';
import { UsageError } from '../../core/usage-error.js';
import { hash } from '../../storage/hash.js';
import type { ContainerEngine } from './engine.js';
import { mountsOf, volumeOption } from './mounts.js';
import type { ContainerConfig } from './options.js';

/** The container's first process: a shell that waits forever for a child, and so also reaps tests' orphans. */
const IDLE = '(read -r line); exit';

const digest = (text: string): string => hash(text, 12);
const projectLabel = (root: string): string => `paralane.project=${digest(root)}`;

function imageOf(root: string, { image, dockerfile }: ContainerConfig): string {
  if (image && dockerfile) {
    throw new UsageError('"container" has both an image and a Dockerfile.', { hint: 'Keep one of them.' });
  }
  if (image && !image.startsWith('-')) return image;
  if (!dockerfile) {
    throw new UsageError(image ? `"${image}" is no image name.` : '--container needs an image.', {
      hint: 'Use --container=IMAGE, or set "container.image" or "container.dockerfile" in the config.',
    });
  }
  if (!fs.statSync(dockerfile, { throwIfNoEntry: false })?.isFile()) {
    const hint = 'Its path starts from the project root.';
    throw new UsageError(`The Dockerfile ${dockerfile} does not exist.`, { hint });
  }
  return `localhost/paralane-${digest(root)}:${digest(fs.readFileSync(dockerfile, 'latin1'))}`;
}

/**
 * The engine's options that make what the tests write belong to the user who runs them. Under rootless Docker that is
 * the container's root, and any other user there is mapped to an id that can't write the project.
 */
export async function userOptions(engine: ContainerEngine, uid?: number, gid?: number): Promise<string[]> {
  if (!uid) return [];
  const info = engine.isPodman ? '' : (await engine.tryRun('info', '--format={{json .}}')).stdout;
  // The program named docker may be Podman too.
  if (engine.isPodman || /"rootless":\s*true/.test(info)) return ['--userns=keep-id'];
  return [info.includes('name=rootless') ? '--user=0:0' : `--user=${uid}:${gid}`];
}

/** Removes the project's containers, and returns how many there were. */
export async function removeContainers(engine: ContainerEngine, root: string): Promise<number> {
  const listed = await engine.run('list containers', 'ps', '--all', '--quiet', `--filter=label=${projectLabel(root)}`);
  const ids = listed.split('\n').filter(Boolean);
  if (ids.length > 0) await engine.run('remove the container', 'rm', '--force', '--volumes', ...ids);
  return ids.length;
}

/** The container that the config describes. Its name holds a digest of all that made it, so a change gives a new one. */
export class ProjectContainer {
  readonly name: string;
  readonly image: string;
  readonly #engine: ContainerEngine;
  readonly #root: string;
  readonly #dockerfile: string | undefined;
  readonly #options: readonly string[];

  constructor(engine: ContainerEngine, root: string, container: ContainerConfig) {
    this.#engine = engine;
    this.#root = root;
    this.#dockerfile = container.dockerfile;
    this.image = imageOf(root, container);
    this.#options = [
      ...['--detach', '--interactive', '--stop-timeout=0', `--label=${projectLabel(root)}`],
      // Under SELinux the mounts would otherwise have to be relabelled on the host.
      '--security-opt=label=disable',
      ...mountsOf(root, container.mounts).map(volumeOption),
      ...container.args,
    ];
    const project = path.basename(root).replace(/[^\w.-]+/g, '-');
    this.name = `paralane-${project}-${digest(JSON.stringify([this.image, this.#options, process.getuid?.()]))}`;
  }

  /** Whether the container runs, and its image has not been pulled or rebuilt since it started. */
  async isRunning(): Promise<boolean> {
    const [container, image] = await Promise.all([
      this.#engine.tryRun('container', 'inspect', '--format={{.State.Running}} {{.Image}}', this.name),
      this.#engine.tryRun('image', 'inspect', '--format={{.Id}}', this.image),
    ]);
    return container.stdout.trim() === `true ${image.stdout.trim()}`;
  }

  async start(): Promise<void> {
    const engine = this.#engine;
    if (this.#dockerfile) {
      await engine.run('build the image', 'build', `--file=${this.#dockerfile}`, `--tag=${this.image}`, this.#root);
    }
    const user = await userOptions(engine, process.getuid?.(), process.getgid?.());
    const args = ['run', `--name=${this.name}`, ...user, ...this.#options, '--entrypoint=sh', this.image, '-c', IDLE];
    try {
      await engine.run(`start a container of ${this.image}`, ...args);
    } catch (error) {
      // Another run may have made it in the same moment, or left it stopped.
      if ((await engine.tryRun('start', this.name)).code !== 0) throw error;
    }
  }
}
