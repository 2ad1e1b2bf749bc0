// What an option is. Its row says all about it, and every list of options is derived from the rows.
import { type Field, oneOrMore, type ReadFields } from './collections.js';
import { duration, filePath, onOff, type ReadAs, refine, text } from './values.js';

/** What the workers of a shared queue do with an option. */
export type WorkerRule =
  /** They use the coordinator's value. */
  | 'imposed'
  /** They use the coordinator's value, unless their own command line has the flag. */
  | 'inherited'
  /** It may name code, so it never travels, and both sides must be given the same value. */
  | 'compared'
  /** Each machine has its own value. */
  | 'own'
  /** They use it only from their own command line, since a config that both sides read means the coordinator. */
  | 'typed'
  /** Only the coordinator acts on it. */
  | 'ignored';

/** The questions that every option must answer. */
export interface Effects {
  /** It can change a file's verdict, so a cached pass stands only under the same value. */
  readonly verdict: boolean;
  readonly workers: WorkerRule;
  /** The command that reruns a failed file keeps the flag. */
  readonly rerun: boolean;
}

/** A key of the config, and the flag of the same name. */
export interface Option extends Field {
  /** Its section in --help. */
  readonly heading?: string;
  /** What stands for the value in --help. An option with neither this nor `bare` has no flag. */
  readonly argument?: string;
  /** What the flag means with no value. Such a flag takes a value only after `=`, so it never swallows a filter. */
  readonly bare?: true | number | string;
  readonly short?: string;
  readonly repeatable?: boolean;
  /** Left out of --help. */
  readonly hidden?: boolean;
  /** For an option that holds an object: its keys, each of which may have a flag. */
  readonly keys?: OptionTable;
  /** As it is read, so a duration is in milliseconds. */
  readonly default?: unknown;
  /** Its name in `Config`, where that is not its key. */
  readonly as?: string;
  /** For a shorthand: the options that a value stands for. One that is given beside it wins. */
  implies?(value: unknown): object;
  /** It names a file or folder that the run writes. */
  readonly writes?: 'file' | 'folder';
  readonly effects: Effects;
}

export type OptionTable = Readonly<Record<string, Option>>;

/** The file that makes a folder a project of one runner, as package.json does for the others. */
export interface ProjectFile {
  readonly runner: string;
  /** In the order of preference. */
  readonly names: readonly string[];
  /** Matches any path that `-c` may give for it. */
  readonly pattern: RegExp;
  /** The file that marks the project's root, where this one lies in a subfolder. */
  readonly manifest: string;
}

/** Where a project is, and which files configure it. */
export interface Project {
  /** With symlinks resolved. */
  readonly root: string;
  /** Paralane's own config. */
  readonly configFile?: string;
  /** A runner's `ProjectFile`, which `-c` named or the root holds. */
  readonly runnerFile?: string;
  /** The runner that the user chose by giving its file to `-c`. */
  readonly namedRunner?: string;
}

/** The checked values of some options: from the config file, from the caller, and the caller's over the file's. */
export interface Layers<Rows extends OptionTable> {
  readonly file: ReadFields<Rows>;
  readonly call: ReadFields<Rows>;
  readonly both: ReadFields<Rows>;
  readonly project: Project;
  /** The command that was typed, where the caller is the command line. */
  readonly command?: string;
}

/** The options of one part of paralane. A part also adds its set's type to `OptionSets` of config.ts. */
export interface OptionSet<Rows extends OptionTable = OptionTable, Derived extends object = object> {
  readonly rows: Rows;
  /** The fields of `Config` that are more than the caller's value, else the file's, else the default. */
  derive?(layers: Layers<Rows>): Derived;
  readonly projectFile?: ProjectFile;
}

/** The fields that these rows give `Config`. */
export type Resolved<Rows extends OptionTable> = {
  readonly [Key in keyof Rows as Rows[Key] extends { as: infer Name extends string } ? Name : Key]:
    | ReadAs<Rows[Key]['value']>
    | (Rows[Key] extends { default: unknown } ? never : undefined);
};

export function optionSet<const Rows extends OptionTable, Derived extends object = object>(
  rows: Rows,
  derive?: (layers: Layers<Rows>) => Derived,
): OptionSet<Rows, Derived> {
  return { rows, derive };
}

/** Puts rows in a section of --help. */
export function under<const Rows extends OptionTable>(heading: string, rows: Rows): Rows {
  return Object.fromEntries(Object.entries(rows).map(([key, row]) => [key, { ...row, heading }])) as Rows;
}

export const globs = oneOrMore(text('a glob'));

const names = refine(oneOrMore(text('a name, or several with commas between')), (written) => {
  const split = written.flatMap((each) => each.split(',').map((name) => name.trim())).filter(Boolean);
  return split.length > 0 || written.length === 0 ? split : undefined;
});

export const toggle = (about: string) => ({ value: onOff, bare: true, default: false, about }) as const;
export const time = (about: string) => ({ value: duration, argument: 'DURATION', about });
export const file = (about: string) => ({ value: filePath, argument: 'FILE', about });
export const nameList = (argument: string, about: string) => {
  return { value: names, argument, about, repeatable: true, default: [] };
};

export function flagOf(key: string): string {
  return `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

/** The rows that pass `test`, each with its key and its name in `Config`. */
export function rowsWhere(rows: OptionTable, test: (row: Option) => unknown): (Option & { key: string; as: string })[] {
  return Object.entries(rows).flatMap(([key, row]) => (test(row) ? { ...row, key, as: row.as ?? key } : []));
}

/** For a command that makes runs of its own: resets the options that a rerun would leave out, such as reports. */
export function withoutRunOnlyOptions<Settings extends object>(config: Settings, rows: OptionTable): Settings {
  const dropped = rowsWhere(rows, ({ effects }) => !effects.rerun).filter(({ key }) => key !== 'filters');
  return { ...config, ...Object.fromEntries(dropped.map((row) => [row.as, row.default])) };
}

/** A file or folder that a run writes, and the option that names it. */
export interface ReportPath {
  readonly key: string;
  readonly target: string;
  readonly isFolder: boolean;
}

/** `settings` is the config, or an object within it that `rows` describes. */
export function reportPaths(settings: object, rows: OptionTable): ReportPath[] {
  return Object.entries(settings).flatMap(([key, target]) => {
    const { writes, keys } = rows[key] ?? {};
    if (keys && target) return reportPaths(target, keys);
    return writes && typeof target === 'string' ? { key, target, isFolder: writes === 'folder' } : [];
  });
}
