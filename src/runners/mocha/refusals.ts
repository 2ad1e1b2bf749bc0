import type { Refusals } from '../refuse.js';

const each = (names: readonly string[], hint: string): Refusals =>
  Object.fromEntries(names.map((name) => [name, hint]));

/** Refused as pass-through. In a script or a config they are left out, since those must work unchanged. */
export const REFUSALS: Refusals = {
  ...each(['--parallel', '-p', '--jobs', '-j'], `Use paralane's own --parallel=N.`),
  ...each(['--watch', '-w', '--watch-files', '--watch-ignore'], 'Use "paralane watch".'),
  ...each(
    ['--reporter', '-R', '--reporter-option', '--reporter-options', '-O'],
    `Use paralane's own --reporter, --json or --junit.`,
  ),
  ...each(['--sort', '-S'], `Use paralane's own --sort=name.`),
  ...each(
    ['--inspect', '--inspect-brk', '--inspect-wait'],
    'Debug one file with Mocha itself: mocha --inspect-brk FILE',
  ),
  ...each(['--help', '-h', '--version', '-V', '--list-interfaces', '--list-reporters'], 'Run Mocha itself for this.'),
  '--pass-on-failing-test-suite': 'A run with a failed test always exits with 1.',
};
