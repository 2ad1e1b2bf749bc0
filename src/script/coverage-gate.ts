// The thresholds that a script gives to c8, nyc, borp or Node. Paralane starts none of them, so it can only tell of these.
import path from 'node:path';

const METRICS = ['lines', 'branches', 'functions', 'statements'];
/** What c8 and nyc ask of the lines where no figure is given. */
const DEFAULT_LINES = '90';

/** The options of `paralane coverage` that hold a run to the thresholds of this command. Empty if it has none. */
export function thresholdOptions(command: readonly string[]): string[] {
  const argv = command.flatMap((arg) => (arg.startsWith('--') ? arg.split('=') : arg));
  const tool = argv.map((arg) => path.basename(arg)).find((name) => /^(?:c8|nyc|borp|node|tsx)$/.test(name));
  const after = (flag: string): string | undefined => (argv.includes(flag) ? argv[argv.indexOf(flag) + 1] : undefined);
  const has = (flag: string): boolean => argv.includes(flag) && after(flag) !== 'false';
  const isNode = tool === 'node' || tool === 'tsx';
  if (!tool || !(isNode || has('--100') || has('--check-coverage') || has('check-coverage'))) return [];

  const figures = METRICS.flatMap((metric) => {
    const given = after(isNode ? `--test-coverage-${metric}` : `--${metric}`);
    const implied = tool === 'borp' ? '100' : metric === 'lines' && !isNode ? DEFAULT_LINES : undefined;
    const figure = has('--100') ? '100' : (given ?? implied);
    return Number(figure) > 0 ? `--${metric}=${figure}` : [];
  });
  if (figures.length === 0) return [];
  const isFull = figures.filter((flag) => flag.endsWith('=100')).length === METRICS.length;
  return [
    ...(tool === 'nyc' ? [] : ['--coverage-driver=c8']),
    ...(isFull ? ['--100'] : figures),
    ...(has('--per-file') ? ['--per-file'] : []),
  ];
}
