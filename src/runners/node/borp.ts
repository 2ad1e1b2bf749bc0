// borp wraps Node's runner, and Fastify and its plugins use it. Its command line is translated into Node's.
import fs from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { decodeText } from '../../core/text.js';

const DEFAULT_PATTERN = '**/*.test.{js,mjs,cjs,ts,mts,cts}';
const text = (short?: string) => ({ type: 'string', ...(short && { short }) }) as const;

/** borp's options. All that take a value are listed, so that no value is taken for a file. */
const OPTIONS = {
  only: { type: 'boolean', short: 'o' },
  ignore: { ...text('i'), multiple: true },
  pattern: text('p'),
  concurrency: text('c'),
  timeout: text('t'),
  reporter: text('r'),
  'coverage-exclude': text('X'),
  ...{ lines: text(), branches: text(), functions: text(), statements: text() },
} as const;

/** The list under `files` in .borp.yaml, written as a block or in brackets. */
function configuredFiles(root: string): string[] {
  const file = ['.borp.yaml', '.borp.yml'].map((name) => path.join(root, name)).find((name) => fs.existsSync(name));
  const yaml = file
    ? decodeText(fs.readFileSync(file))
        .replaceAll('\r', '')
        .replace(/(^|\s)#.*/g, '')
    : '';
  const list = /^files:\s*(\[[\s\S]*?\]\s*$|(?:\s*- .*)*)/m.exec(yaml)?.[1] ?? '';
  const items = list.matchAll(/'([^']*)'|"([^"]*)"|(?<=^\s*- +)([^'"\s].*)|(?<=[[,]\s*)([^'"\s,\]]+)/gm);
  return [...items].map((match) => (match.slice(1).find(Boolean) ?? '').trim());
}

export function borpAsNode(args: readonly string[], root: string): string[] {
  const { values, positionals } = parseArgs({ args: [...args], options: OPTIONS, strict: false });
  const named = [...positionals, ...configuredFiles(root)];
  const hasFiles = named.some((arg) => !arg.startsWith('!'));
  return [
    ...(values.only ? ['--test-only'] : []),
    ...(values['expose-gc'] ? ['--expose-gc'] : []),
    ...(values.concurrency ? [`--test-concurrency=${values.concurrency}`] : []),
    ...(values.timeout ? [`--test-timeout=${values.timeout}`] : []),
    ...(hasFiles ? [] : [String(values.pattern ?? DEFAULT_PATTERN)]),
    ...named,
    ...(values.ignore ?? []).map((pattern) => `!${pattern}`),
  ];
}
