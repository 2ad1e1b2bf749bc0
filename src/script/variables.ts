// A variable of the environment may hold a secret, and may differ on the next run. So it stays a reference in
// the line that is shown and that `init` writes, and is filled in only for the runner.
import { type Env, variableIn } from '../core/command.js';
import { commandLine } from '../core/text.js';

/** Gives the text for a reference such as `$NAME`, or undefined where only a shell could. */
export type Expand = (reference: string, isQuoted: boolean) => string | undefined;

const REFERENCE = /^\$(?:(\w+)|\{(\w+)(?:(:?)-([^$`}'"\s]*))?\})$/;
/** A deferred reference stands between two private-use characters. */
const DEFERRED = /\ue000(.*?)\ue001/;

export const defer = (reference: string): string => `\ue000${reference}\ue001`;

export function expandFrom(env: Env): Expand {
  return (reference) => {
    const [matched, bare, braced, colon, fallback = ''] = REFERENCE.exec(reference) ?? [];
    const value = variableIn(env, bare ?? braced ?? '');
    return matched && (value === undefined || (colon && value === '') ? fallback : value);
  };
}

/** Expands the variables that the script itself has set, and defers the rest, unless a loader may have set those. */
export function deferUnknown({ env: own, loaders }: { env: Env; loaders?: readonly unknown[] }): Expand {
  return (reference, isQuoted) => {
    const [, bare, braced] = REFERENCE.exec(reference) ?? [];
    const name = bare ?? braced;
    // Only npm sets the npm_* variables.
    if (name === undefined || name.startsWith('npm_')) return undefined;
    if (Object.hasOwn(own, name)) return expandFrom(own)(reference, isQuoted);
    if (loaders) return undefined;
    const closed = bare ? `\${${bare}}` : reference;
    return defer(isQuoted ? `"${closed}"` : closed);
  };
}

/** An argument as a shell would read it back, with its deferred references. */
export function quote(arg: string): string {
  const parts = arg
    .split(DEFERRED)
    .map((part, at) => (at % 2 === 1 || part === '' ? part : commandLine([part], 'linux')));
  return parts.join('') || "''";
}

/** A text with its deferred references filled in from `env`. */
export function resolveDeferred(text: string, env: Env): string {
  const expand = expandFrom(env);
  return text.replace(new RegExp(DEFERRED, 'g'), (_, reference) => expand(reference.replaceAll('"', ''), true) ?? '');
}
