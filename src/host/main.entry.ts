import { createRequire } from 'node:module';

// The host was preloaded. This runs once the user's own preloads have run too.
const [host] = process.argv.splice(2);
(createRequire(import.meta.url)(host as string) as { main(): void }).main();
