import { createRequire } from 'node:module';

// The main module of a test process. It starts the preloaded host, now that the user's preloads have run too.
const [host] = process.argv.splice(2);
(createRequire(import.meta.url)(host as string) as { main(): void }).main();
