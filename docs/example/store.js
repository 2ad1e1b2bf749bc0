import fs from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { Orders } from './src/orders.js';

/** Each pipeline has its own store, so files that run at the same time never see each other's orders. */
export async function emptyStore(t) {
  const file = fileURLToPath(new URL(`orders-${process.env.PIPELINE_NUMBER ?? 1}.jsonl`, import.meta.url));
  await fs.writeFile(file, '');
  t.after(() => fs.rm(file));
  return new Orders(file);
}
