export interface UvuSettings {
  /** The folder of the project's uvu. */
  readonly folder: string;
  /** uvu's command line. */
  readonly args: readonly string[];
  readonly requires: readonly string[];
  readonly filter?: string;
  readonly bail: boolean;
}
