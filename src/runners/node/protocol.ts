/** What the parent tells the node:test host. */
export interface NodeSettings {
  readonly bootstrap?: string;
  /** The time limit of each test, from `--test-timeout`, which Node 20 and 22 read only in their parent process. */
  readonly testTimeoutMs?: number;
}

/** A request to the service that holds `--test-global-setup`. */
export type NodeSetupRequest = { readonly type: 'setup'; readonly file: string } | { readonly type: 'teardown' };
