import type { CallOptions } from '../config/options.js';
import { COVERAGE } from '../features/coverage/options.js';
import { type CommandLine, flagsOf, splitFlag } from './command-line.js';
import { COMMANDS } from './command-table.js';

/** A command line in the shape of a config. The values are still as typed: loadConfig checks them. */
export function givenOptions({ command, flags, operands, passThrough }: CommandLine): CallOptions {
  const known = flagsOf(COMMANDS.coverage);
  const options: Record<string, unknown> = {};
  const coverage: Record<string, unknown> = {};
  for (const [name, value] of flags.map(splitFlag)) {
    for (const { key, option } of known.filter(({ long }) => long === name)) {
      const into = key in COVERAGE ? coverage : options;
      into[key] = option.repeatable ? [into[key] ?? [], value].flat() : (value ?? option.bare);
    }
  }
  return {
    ...options,
    ...((command === 'coverage' || Object.keys(coverage).length > 0) && { coverage }),
    filters: operands,
    passThrough: [options.passThrough ?? [], passThrough].flat() as string[],
  };
}
