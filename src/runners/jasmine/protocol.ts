/** Jasmine's command line, as its host and its service both get it. */
export interface JasmineSettings {
  /** The folder of the project's jasmine package. */
  readonly folder: string;
  /** The whole command line, which helpers may read. */
  readonly args: readonly string[];
  readonly configFile?: string;
  /** Globs that take the place of the config's. */
  readonly files: readonly string[];
  readonly helpers: readonly string[];
  readonly requires: readonly string[];
  readonly filter?: string;
  /** For `env.configure`. */
  readonly env: object;
}

/** What the service finds in Jasmine's config. */
export interface JasmineProject {
  readonly specFiles: readonly string[];
  readonly helperFiles: readonly string[];
  readonly hasReporters: boolean;
  readonly hasGlobalSetup: boolean;
  readonly forbidsDuplicateNames: boolean;
}
