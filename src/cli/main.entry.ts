import { withoutPasswords } from '../core/text.js';
import type { UsageError } from '../core/usage-error.js';

async function main(argv: readonly string[]): Promise<number> {
  // A reader that has left, as `head` does, is no reason for a stack trace.
  process.stdout.on('error', () => {});
  return (await import('./dispatch.js')).dispatch(argv);
}

function report(error: unknown): number {
  // By name, because a config or an adapter may throw one from another bundle.
  if (error instanceof Error && error.name === 'UsageError') {
    const { message, hint } = error as UsageError;
    const text = `paralane: ${message}\n${hint ? `${hint}\n` : ''}`;
    // A queue's URL that has slipped out of its flag is quoted as a filter.
    process.stderr.write(withoutPasswords(text));
    return 2;
  }
  console.error('paralane: An unexpected error ended the run.\n', error);
  return 1;
}

/** Exits although a config file may have left a handle open, but only once a slow pipe has taken all output. */
async function exit(code: number): Promise<never> {
  process.exitCode = code;
  for (const stream of [process.stdout, process.stderr]) {
    if (stream.writableLength > 0) await new Promise((resolve) => stream.on('error', resolve).write('', resolve));
  }
  process.exit();
}

// Should the event loop ever run dry before there is a verdict, that must not look like a pass.
process.exitCode = 1;
main(process.argv.slice(2)).catch(report).then(exit);
