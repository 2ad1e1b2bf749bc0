/** What has happened to a file or folder, as git or a watcher tells it. */
export interface Change {
  /** Absolute. */
  readonly path: string;
  readonly kind: 'added' | 'changed' | 'removed';
}
