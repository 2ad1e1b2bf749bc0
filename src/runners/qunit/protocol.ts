export interface QUnitSettings {
  /** The folder of the project's QUnit. */
  readonly folder: string;
  readonly requires: readonly string[];
  /** For `QUnit.config`. */
  readonly config: { readonly filter?: string; readonly module?: string; readonly seed?: string };
}
