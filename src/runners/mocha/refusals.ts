import { type Refusals, refusalsFor } from '../refuse.js';

const USE_REPORTER = `Use paralane's own --reporter, --json or --junit.`;
const USE_INSPECT = 'Give it before the --: paralane --inspect-brk FILE';

/** Options that are refused after `--`. In a script or a config they are left out, since those must work unchanged. */
export const REFUSALS: Refusals = {
  ...refusalsFor(`Use paralane's own --parallel=N.`, '--parallel', '-p', '--jobs', '-j'),
  ...refusalsFor('Use "paralane watch".', '--watch', '-w', '--watch-files', '--watch-ignore'),
  ...refusalsFor(USE_REPORTER, '--reporter', '-R', '--reporter-option', '--reporter-options', '-O'),
  ...refusalsFor(`Use paralane's own --sort=name.`, '--sort', '-S'),
  ...refusalsFor(USE_INSPECT, '--inspect', '--inspect-brk', '--inspect-wait'),
  ...refusalsFor(
    'Run Mocha itself for this.',
    '--help',
    '-h',
    '--version',
    '-V',
    '--list-interfaces',
    '--list-reporters',
  ),
  '--pass-on-failing-test-suite': 'A run with a failed test always exits with 1.',
};
