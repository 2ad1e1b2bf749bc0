import type { Env } from '../../core/command.js';

/** How the Node files of a suite are found and run, as tape's or node-tap's own command would. */
export interface Producer {
  readonly title: string;
  /** Paths and globs, in place of the default ones. */
  readonly files: readonly string[];
  /** Gets a path from the project root. */
  ignores?(path: string): boolean;
  /** For Node. */
  flags(file: string): readonly string[];
  /** For the test files. */
  readonly args?: readonly string[];
  readonly env?: Env;
  readonly workerLimit?: number;
  readonly selectsByName?: boolean;
  /** The project has tape, so its files may share a process. */
  readonly isTape?: boolean;
}

export interface Words {
  /** In the order given, with their dashes. A switch has no value. */
  readonly options: readonly (readonly [name: string, value: string | undefined])[];
  readonly files: readonly string[];
}

/** `withValue` tells the options that take the next word. */
export function splitWords(words: readonly string[], withValue: RegExp): Words {
  const options: [string, string | undefined][] = [];
  const files: string[] = [];
  const rest = words.filter((word) => word !== '--');
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    const [, name, value] = /^(--[^=]+|-\w)(?:=?(.+)|=)?$/s.exec(word) ?? [];
    if (name) options.push([name, value ?? (withValue.test(word) ? rest.shift() : undefined)]);
    else files.push(word);
  }
  return { options, files };
}
