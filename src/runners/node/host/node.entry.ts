// Loads node:test's host from V8's stored code, since by default every file pays for its start.
import { distPath } from '../../../core/dist-path.js';
import { loadBundle } from '../../../host/compiling/bundle.js';

const host = loadBundle(distPath('host/node-host.cjs'), 'node', require);

export function main(): void {
  (host.exports as { main(saveCode: () => void): void }).main(host.saveCode);
}
