import { fileURLToPath } from 'node:url';

/** The absolute path of a built file, such as `host/node.cjs`. Every bundle is two folders below the package. */
export function distPath(name: string): string {
  return fileURLToPath(new URL(`../../dist/${name}`, import.meta.url));
}
