import { type Field, oneOrMore } from './collections.js';
import { onOff, refine, text } from './values.js';

/** A key of the config, and the flag of the same name. */
export interface Option extends Field {
  /** What stands for the value in --help. An option with neither this nor `bare` has no flag. */
  readonly argument?: string;
  /** What the flag means with no value. Such a flag takes a value only after `=`, so it never swallows a filter. */
  readonly bare?: true | number | string;
  readonly short?: string;
  readonly repeatable?: boolean;
  /** Left out of --help. */
  readonly hidden?: boolean;
}

export type OptionTable = Readonly<Record<string, Option>>;

export const toggle = (about: string) => ({ value: onOff, bare: true, about }) as const;

export const globs = oneOrMore(text('a glob'));

export const names = refine(oneOrMore(text('a name, or several with commas between')), (written) => {
  const split = written.flatMap((each) => each.split(',').map((name) => name.trim())).filter(Boolean);
  return split.length > 0 || written.length === 0 ? split : undefined;
});

export function flagOf(key: string): string {
  return `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

export function hasFlag(option: Option): boolean {
  return option.argument !== undefined || option.bare !== undefined;
}
