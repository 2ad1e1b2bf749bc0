// The options of the public API. The build declares these two types from the JSON Schema, with each key's help text.
import type { WrittenOptions } from './config.js';

/** What a command line or a call of `run()` holds. */
export type CallOptions = WrittenOptions;
/** What a config file holds. */
export type Options = Omit<WrittenOptions, 'configuration' | 'filters'> & { $schema?: string };
