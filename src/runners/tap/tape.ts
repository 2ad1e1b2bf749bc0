// tape's command, or plain `node`, as a way to run each file by itself.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { decodeText } from '../../core/text.js';
import { UsageError } from '../../core/usage-error.js';
import type { InstalledPackage } from '../installed.js';
import { type Producer, type SplitArgs, splitArgs } from './producer.js';

const WITH_VALUE = /^(-[riC]|--(require|import|ignore|ignore-pattern|(experimental-)?loader|conditions|env-file))$/;
const TAPE_OPTION = /^(-i|--(ignore|ignore-pattern|strict|no-strict|only|no-only))$/;

function ignoreRules({ options }: SplitArgs, root: string): string {
  const rules = options.flatMap(([name, value]) => {
    if (name === '--ignore-pattern') return value ?? [];
    if (name !== '-i' && name !== '--ignore') return [];
    const file = path.resolve(root, value || '.gitignore');
    if (fs.existsSync(file)) return decodeText(fs.readFileSync(file));
    throw new UsageError(`tape's ${name} names ${file}, which does not exist.`, {
      hint: 'Give its path from the project root.',
    });
  });
  return rules.join('\n').replaceAll('\r', '');
}

function nodeFlag([name, value]: SplitArgs['options'][number], root: string): string[] {
  const long = { '-r': '--require', '-C': '--conditions' }[name] ?? name;
  if (!process.allowedNodeEnvironmentFlags.has(long) && !/^--(harmony|expose[-_]gc|stack[-_]size)/.test(long)) {
    throw new UsageError(`${name} is an option of neither tape nor Node.`, {
      hint: 'For another producer, give its program as "command" in a suite.',
    });
  }
  if (long !== '--import' || !value?.startsWith('.')) return [value === undefined ? long : `${long}=${value}`];
  // Unlike Node, tape completes the extension.
  const file = ['', '.js', '.mjs', '.cjs'].map((end) => path.resolve(root, value + end)).find(fs.existsSync);
  return [`--import=${file ? pathToFileURL(file).href : value}`];
}

export function tapeProducer(args: readonly string[], tape: InstalledPackage | undefined, root: string): Producer {
  const given = splitArgs(args, WITH_VALUE);
  const flags = given.options.filter(([name]) => !TAPE_OPTION.test(name)).flatMap((option) => nodeFlag(option, root));
  const rules = ignoreRules(given, root);
  const load = tape && createRequire(path.join(tape.folder, 'package.json'));
  const matcher = rules
    ? (load?.('dotignore').createMatcher(rules) as { shouldIgnore(path: string): boolean })
    : undefined;
  const forbidsOnly = given.options.some(([name]) => name === '--no-only');
  return {
    title: tape ? `tape ${tape.version}` : 'TAP',
    isTape: tape !== undefined,
    files: given.files,
    passesWithNoTests: given.options.some(([name]) => name === '--strict') ? false : undefined,
    ignores: (file) => matcher?.shouldIgnore(file) === true,
    flags: () => flags,
    env: forbidsOnly ? { NODE_TAPE_NO_ONLY_TEST: 'true' } : {},
  };
}
