/** What the node:test adapter tells its host. */
export interface NodeSettings {
  readonly bootstrap?: string;
  /** For each test, from `--test-timeout`, which Node 20 and 22 read only in their own parent process. */
  readonly testTimeoutMs?: number;
}

/** A request to the service that holds `--test-global-setup`. */
export type NodeSetupRequest = { readonly type: 'setup'; readonly file: string } | { readonly type: 'teardown' };
