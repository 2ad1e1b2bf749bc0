// Splits a line of shell into commands and their arguments, and runs nothing.
import type { Expand } from './variables.js';

export interface ShellCommand {
  /** The command as written. */
  readonly text: string;
  /** The program and its arguments: unquoted, with variables expanded and globs left as they are. Redirections are dropped. */
  readonly argv: readonly string[];
  /** The arguments that have a `*` outside quotes, which a shell would expand. */
  readonly wildcards?: readonly string[];
  /** The operator before the command. */
  readonly after?: string;
  /** The first part that only a shell could work out, such as `$(…)`. */
  readonly unresolved?: string;
  /** Its input or output is a file. */
  readonly usesFile?: boolean;
  /** For `( … )`: the commands between the parentheses. */
  readonly subshell?: string;
}

const TOKENS = {
  space: /[ \t\r]+|\\\n/,
  operator: /&&|\|\||[;|\n]|&(?!>)/,
  redirect: /\d?[<>]&[\d-]|(?:&|\d)?>>?|</,
  single: /'[^']*'/,
  double: /"(?:\\.|[^"\\])*"/s,
  escaped: /\\./s,
  substitution: /\$\((?:[^()]|\([^()]*\))*\)|`[^`]*`/,
  variable: /\$\{[^}]*\}|\$\w+/,
  pattern: /[@+!?*]\([^()\s]*\)/,
  subshell: /\((?:[^()]|\([^()]*\))*\)/,
  plain: /./s,
};

/**
 * On Windows a script runs in cmd.exe, where a backslash divides a path, `^` escapes, and `%NAME%` is a variable.
 * The syntax of `sh` is still understood: scripts use it through cross-env, and a suite's `adopt` is written in it.
 */
const CMD_TOKENS = { ...TOKENS, escaped: /\\['"]|\^./s, variable: /\$\{[^}]*\}|\$\w+|%\w+%/ };

function tokenizer(tokens: typeof TOKENS): RegExp {
  const groups = Object.entries(tokens).map(([name, { source }]) => `(?<${name}>${source})`);
  return new RegExp(groups.join('|'), 'gsy');
}

const SYNTAX =
  process.platform === 'win32'
    ? {
        token: tokenizer(CMD_TOKENS),
        inDoubleQuotes: /\\(")|\$\{[^}]*\}|\$\w+|%\w+%/g,
        nullDevice: /^(?:nul|\/dev\/null)$/i,
      }
    : {
        token: tokenizer(TOKENS),
        inDoubleQuotes: /\\([$`"\\])|\$\{[^}]*\}|\$\w+|\$\(|`/g,
        nullDevice: /^\/dev\/null$/,
      };

export function splitCommands(line: string, expansion: Expand): ShellCommand[] {
  const commands: ShellCommand[] = [];
  let argv: string[] = [];
  let wildcards: string[] = [];
  let arg: string | undefined;
  let hasWildcard = false;
  let [after, unresolved, subshell]: (string | undefined)[] = [];
  let [start, isRedirectTarget, usesFile] = [0, false, false];
  let commentAt: number | undefined;

  const add = (text: string): void => {
    arg = (arg ?? '') + text;
  };
  const endArgument = (): void => {
    if (arg === undefined) return;
    if (!isRedirectTarget) argv.push(arg);
    else if (!SYNTAX.nullDevice.test(arg)) usesFile = true;
    if (hasWildcard) wildcards.push(arg);
    [arg, isRedirectTarget, hasWildcard] = [undefined, false, false];
  };
  const endCommand = (end: number): void => {
    endArgument();
    const text = line.slice(start, commentAt ?? end).trim();
    if (argv.length > 0) commands.push({ text, argv, wildcards, after, unresolved, usesFile, subshell });
    [argv, wildcards, unresolved, subshell, commentAt, usesFile] = [[], [], undefined, undefined, undefined, false];
  };
  const expand = (reference: string, isQuoted = false): string => {
    const value = expansion(reference.replace(/^%(\w+)%$/, '$${$1}'), isQuoted);
    if (value === undefined) unresolved ??= reference;
    return value ?? reference;
  };

  for (const { 0: token, index, groups = {} } of line.matchAll(SYNTAX.token)) {
    if (token === '#' && arg === undefined) commentAt ??= index;
    if (commentAt !== undefined && token !== '\n') continue;
    if (groups.space) endArgument();
    else if (groups.operator) {
      // A line that ends with an operator such as `&&` goes on in the next.
      const continues = token === '\n' && argv.length === 0 && arg === undefined;
      endCommand(index);
      [after, start] = [continues ? after : token, index + token.length];
    } else if (groups.redirect) {
      // A digit that ends an argument is part of that argument, and no file descriptor.
      if (arg !== undefined && /^\d/.test(token)) add(token.charAt(0));
      endArgument();
      isRedirectTarget = !/[<>]&/.test(token);
    } else if (groups.double) {
      add(token.slice(1, -1).replace(SYNTAX.inDoubleQuotes, (found, escaped) => escaped ?? expand(found, true)));
    } else if (groups.variable || groups.substitution) {
      // Outside quotes a value is split into arguments, except where it is assigned.
      const parts = /^\w+=/.test(arg ?? '') ? [expand(token)] : expand(token).split(/\s+/);
      for (const [at, part] of parts.entries()) {
        if (at > 0) endArgument();
        if (part) add(part);
      }
    } else if (groups.subshell) {
      if (argv.length > 0 || arg !== undefined) unresolved ??= token;
      else subshell = token.slice(1, -1);
      add(token);
    } else {
      if (groups.plain && /['"`()]/.test(token)) unresolved ??= token;
      hasWildcard ||= token === '*';
      add(groups.single?.slice(1, -1) ?? groups.escaped?.slice(1) ?? token);
    }
  }
  endCommand(line.length);
  return commands;
}
