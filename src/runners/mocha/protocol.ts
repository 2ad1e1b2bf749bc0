/** What the Mocha adapter tells its host, and the service that holds the global fixtures. */
export interface MochaSettings {
  /** The folder of the project's Mocha. */
  readonly folder: string;
  /** For Mocha's constructor, by their camelCase names. */
  readonly options: Readonly<Record<string, unknown>>;
  /** What tests find in `process.argv`. */
  readonly args: readonly string[];
  /** A config in JavaScript, which may prepare the process as it loads. */
  readonly configModule?: string;
  readonly requires: readonly string[];
  /** Files that reach into others. Every process loads them first, in this order. */
  readonly sharedFiles: readonly SharedFile[];
  /** Where global fixtures run. With `unforeseen`, the adapter knows of none. */
  readonly fixtures: 'host' | 'service' | 'unforeseen';
  /** As under Mocha's own `--parallel`: every file has the root hooks to itself. */
  readonly hooksPerFile: boolean;
  /** The project's modules load anew for each file, so that what they cache can't make coverage depend on the split. */
  readonly evicts: boolean;
  /** A failure stops the run. */
  readonly stopsRun: boolean;
  /** Hosts append a `LedgerEntry` to this file, a JSON line each. */
  readonly ledger: string;
}

export interface SharedFile {
  readonly absolutePath: string;
  /** `planned` runs in this run and `unplanned` doesn't; `support` came from `--file`, and seems to have no tests. */
  readonly role: 'planned' | 'unplanned' | 'support';
}

/** What only all processes together can show. */
export type LedgerEntry =
  /** `hooks` leads from the text of each root hook that the adapter did not foresee to the file that added it. */
  | { readonly type: 'file'; readonly id: string; readonly tests: number; readonly hooks: Record<string, string> }
  | { readonly type: 'fixtures'; readonly state: 'set-up' | 'torn-down' }
  | { readonly type: 'failed-setup'; readonly message: string; readonly hint: string };

export type FixtureRequest = { readonly step: 'setup' | 'teardown' | 'exit'; readonly settings: MochaSettings };

/** What a global setup changed in its process. A variable that it removed is `null`. */
export interface SetupChanges {
  readonly env: Readonly<Record<string, string | null>>;
  readonly globals: readonly string[];
}
