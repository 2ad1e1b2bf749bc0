// borp wraps Node's runner, and Fastify and its plugins use it. Its command line is translated into Node's.
import fs from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { decodeText } from '../../core/text.js';
import { findPackage } from '../installed.js';
import type { AdapterContext, Suite } from '../runner.js';
import { type Build, readBuild } from './borp-build.js';

const DEFAULT_TIMEOUT_MS = 30_000;
const text = (short?: string) => ({ type: 'string', ...(short && { short }) }) as const;

/** borp's options. All that take a value are listed, so that no value is taken for a file. */
const OPTIONS = {
  only: { type: 'boolean', short: 'o' },
  ignore: { ...text('i'), multiple: true },
  pattern: text('p'),
  concurrency: text('c'),
  timeout: text('t'),
  reporter: { ...text('r'), multiple: true },
  'no-typescript': { type: 'boolean', short: 'T' },
  'post-compile': text('P'),
  'coverage-exclude': text('X'),
  ...{ lines: text(), branches: text(), functions: text(), statements: text() },
} as const;

/** The list under a key of .borp.yaml, written as a block or in brackets. */
function configuredList(key: string, root: string, configName: string | undefined): string[] {
  const names = configName ? [configName] : ['.borp.yaml', '.borp.yml'];
  const file = names.map((name) => path.resolve(root, name)).find((name) => fs.existsSync(name));
  const yaml = file
    ? decodeText(fs.readFileSync(file))
        .replaceAll('\r', '')
        .replace(/(^|\s)#.*/g, '')
    : '';
  const list = new RegExp(String.raw`^${key}:\s*(\[[\s\S]*?\]\s*$|(?:\s*- .*)*)`, 'm').exec(yaml)?.[1] ?? '';
  const items = list.matchAll(/'([^']*)'|"([^"]*)"|(?<=^\s*- +)([^'"\s].*)|(?<=[[,]\s*)([^'"\s,\]]+)/gm);
  return [...items].map((match) => (match.slice(1).find(Boolean) ?? '').trim());
}

export interface BorpCommand {
  /** The same command for `node --test`. */
  readonly args: readonly string[];
  /** The time limit where the command gives none. */
  readonly defaultTimeoutMs?: number;
  readonly build?: Build;
}

export async function readBorp({ script, env }: Suite, context: AdapterContext): Promise<BorpCommand> {
  const { root } = context.config;
  const { values, positionals } = parseArgs({ args: [...(script?.args ?? [])], options: OPTIONS, strict: false });
  const configured = (key: string): string[] =>
    configuredList(key, root, env.BORP_CONF_FILE ?? process.env.BORP_CONF_FILE);
  const named = [...positionals, ...configured('files')];
  const compiles = findPackage('borp', root)?.major === 0;
  const defaultPattern = compiles ? '**/*.test.{js,mjs,cjs}' : '**/*.test.{js,mjs,cjs,ts,mts,cts}';
  const timeout = !values['no-timeout'] && values.timeout;
  const reporters = [...(values.reporter ?? []), ...configured('reporters')].flatMap((entry) => {
    const [name, destination = 'stdout'] = String(entry).split(':');
    // borp's own reporter for GitHub only prints.
    return name === 'gh' ? [] : [`--test-reporter=${name}`, `--test-reporter-destination=${destination}`];
  });
  const args = [
    ...(values.only ? ['--test-only'] : []),
    ...(values['expose-gc'] ? ['--expose-gc'] : []),
    ...(values.concurrency ? [`--test-concurrency=${values.concurrency}`] : []),
    ...(timeout ? [`--test-timeout=${timeout}`] : []),
    ...reporters,
    ...(named.some((arg) => !arg.startsWith('!')) ? [] : [String(values.pattern ?? defaultPattern)]),
    ...named,
    ...(values.ignore ?? []).map((pattern) => `!${pattern}`),
  ];
  const build = compiles && !values['no-typescript'] ? await readBuild(values['post-compile'], context) : undefined;
  return { args, build, defaultTimeoutMs: values['no-timeout'] ? undefined : DEFAULT_TIMEOUT_MS };
}
