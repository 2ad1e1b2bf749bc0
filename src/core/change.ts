/** What has happened to a file or folder, as git or a watcher reports it. */
export interface Change {
  /** An absolute path. */
  readonly path: string;
  readonly kind: 'added' | 'changed' | 'removed';
}
