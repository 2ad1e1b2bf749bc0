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

/** A config or a reporter module runs in this process, and may call `process.exit(0)`. */
function failEarlyExit(code: number): void {
  if (code !== 0) return;
  process.stderr.write('paralane: The config or a reporter called process.exit() before the run had ended.\n');
  process.exitCode = 1;
}

/** Exits although a config file may have left a handle open, but only once a slow pipe has taken all output. */
async function exit(code: number): Promise<never> {
  process.off('exit', failEarlyExit);
  // As the last listener, this undoes what one of the project's may set.
  process.on('exit', () => {
    process.exitCode = code;
  });
  process.exitCode = code;
  for (const stream of [process.stdout, process.stderr]) {
    if (stream.writableLength > 0) await new Promise((resolve) => stream.on('error', resolve).write('', resolve));
  }
  process.exit();
}

// Should the event loop ever run dry before there is a verdict, that must not look like a pass.
process.exitCode = 1;
process.on('exit', failEarlyExit);
main(process.argv.slice(2)).catch(report).then(exit);
