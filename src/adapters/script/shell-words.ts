// Splits a line of shell into commands and words, and runs nothing.
import type { Env } from '../../core/command.js';

export interface ShellCommand {
  /** As written. */
  readonly text: string;
  /** Unquoted, with variables filled in and globs left as they are. Redirections are dropped. */
  readonly words: readonly string[];
  /** The operator before it. */
  readonly after?: string;
  /** What only a shell could work out, such as `$(…)`. */
  readonly obscure?: string;
}

const TOKEN =
  /(?<space>[ \t\r]+|\\\n)|(?<operator>&&|\|\||[;|\n]|&(?!>))|(?<redirect>\d?[<>]&[\d-]|(?:&|\d)?>>?|<)|'(?<single>[^']*)'|"(?<double>(?:\\[\s\S]|[^"\\])*)"|\\(?<escaped>[\s\S])|(?<substitution>\$\((?:[^()]|\([^()]*\))*\)|`[^`]*`)|(?<variable>\$\{[^}]*\}|\$\w+)|(?<pattern>[@+!?*]\([^()\s]*\))|(?<plain>[\s\S])/gy;
const VARIABLE = /^\$(?:(\w+)|\{(\w+)(?:(:?)-([^$`}]*))?\})$/;

function variableValue(reference: string, env: Env): string | undefined {
  const [matched, bare, braced, colon, fallback = ''] = VARIABLE.exec(reference) ?? [];
  if (!matched) return undefined;
  const value = env[bare ?? braced ?? ''];
  // npm would have set it.
  if (value === undefined && /^\W+npm_/.test(reference)) return undefined;
  return value === undefined || (colon && value === '') ? fallback : value;
}

export function splitCommands(line: string, env: Env): ShellCommand[] {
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
  const expand = (reference: string): string => {
    const value = variableValue(reference, env);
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
    } else if (groups.double !== undefined) {
      add(groups.double.replace(/\\([$`"\\])|\$\{[^}]*\}|\$\w+|\$\(|`/g, (found, escaped) => escaped ?? expand(found)));
    } else if (groups.variable || groups.substitution) {
      // Outside quotes a value falls into words, except where it is assigned.
      const parts = /^\w+=/.test(word ?? '') ? [expand(token)] : expand(token).split(/\s+/);
      for (const [at, part] of parts.entries()) {
        if (at > 0) endWord();
        if (part) add(part);
      }
    } else {
      if (groups.plain && /['"`()]/.test(token)) obscure ??= token;
      add(groups.single ?? groups.escaped ?? token);
    }
  }
  endCommand(line.length);
  return commands;
}
