// Splits a line of shell into commands and words, and runs nothing.
import type { Expand } from './variables.js';

export interface ShellCommand {
  /** As written. */
  readonly text: string;
  /** Unquoted, with variables expanded and globs left as they are. Redirections are dropped. */
  readonly words: readonly string[];
  /** The operator before it. */
  readonly after?: string;
  /** What only a shell could work out, such as `$(…)`. */
  readonly obscure?: string;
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
  plain: /./s,
};
const TOKEN = new RegExp(
  Object.entries(TOKENS)
    .map(([name, { source }]) => `(?<${name}>${source})`)
    .join('|'),
  'gsy',
);
const IN_DOUBLE_QUOTES = /\\([$`"\\])|\$\{[^}]*\}|\$\w+|\$\(|`/g;

export function splitCommands(line: string, expansion: Expand): ShellCommand[] {
  const commands: ShellCommand[] = [];
  let words: string[] = [];
  let word: string | undefined;
  let [after, obscure]: (string | undefined)[] = [];
  let [start, dropWord, inComment] = [0, false, false];

  const add = (text: string): void => {
    word = (word ?? '') + text;
  };
  const endWord = (): void => {
    if (word === undefined) return;
    if (!dropWord) words.push(word);
    [word, dropWord] = [undefined, false];
  };
  const endCommand = (end: number): void => {
    endWord();
    if (words.length > 0) commands.push({ text: line.slice(start, end).trim(), words, after, obscure });
    [words, obscure] = [[], undefined];
  };
  const expand = (reference: string, isQuoted = false): string => {
    const value = expansion(reference, isQuoted);
    if (value === undefined) obscure ??= reference;
    return value ?? reference;
  };

  for (const { 0: token, index, groups = {} } of line.matchAll(TOKEN)) {
    inComment = token !== '\n' && (inComment || (token === '#' && word === undefined));
    if (inComment) continue;
    if (groups.space) endWord();
    else if (groups.operator) {
      endCommand(index);
      [after, start] = [token, index + token.length];
    } else if (groups.redirect) {
      // A digit that ends a word is part of that word, and no file descriptor.
      if (word !== undefined && /^\d/.test(token)) add(token.charAt(0));
      endWord();
      dropWord = !/[<>]&/.test(token);
    } else if (groups.double) {
      add(token.slice(1, -1).replace(IN_DOUBLE_QUOTES, (found, escaped) => escaped ?? expand(found, true)));
    } else if (groups.variable || groups.substitution) {
      // Outside quotes a value falls into words, except where it is assigned.
      const parts = /^\w+=/.test(word ?? '') ? [expand(token)] : expand(token).split(/\s+/);
      for (const [at, part] of parts.entries()) {
        if (at > 0) endWord();
        if (part) add(part);
      }
    } else {
      if (groups.plain && /['"`()]/.test(token)) obscure ??= token;
      add(groups.single?.slice(1, -1) ?? groups.escaped?.slice(1) ?? token);
    }
  }
  endCommand(line.length);
  return commands;
}
