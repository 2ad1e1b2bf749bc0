import fs from 'node:fs';
import path from 'node:path';
import { type Command, describeExit, type Env } from '../../core/command.js';
import { distPath } from '../../core/dist-path.js';
import { UsageError } from '../../core/usage-error.js';
import type { AdapterContext } from '../runner.js';

/** PHP's own settings, as `-d` takes them. */
export type Ini = Readonly<Record<string, string>>;

const MAX_QUOTED_LENGTH = 500;

/** The PHP of one suite, and the scripts of ./host that it runs. */
export class Php {
  /** A folder of this suite's own in the run's scratch folder. */
  readonly scratchDir: string;
  readonly #context: AdapterContext;
  readonly #env: Env;
  #queryCount = 0;

  constructor(context: AdapterContext, env: Env) {
    this.#context = context;
    this.#env = env;
    this.scratchDir = fs.mkdtempSync(path.join(context.scratchDir, 'phpunit-'));
  }

  command(script: 'host' | 'query', ini: Ini = {}, env: Env = {}): Command {
    const quoted = (value: string): string => `"${value.replace(/["$\\]/g, '\\$&')}"`;
    const settings = Object.entries(ini).flatMap(([name, value]) => ['-d', `${name}=${quoted(value)}`]);
    return {
      program: this.#env.PHP_BINARY || process.env.PHP_BINARY || 'php',
      args: [...settings, distPath(`runners/phpunit/host/${script}.php`)],
      cwd: this.#context.config.root,
      env,
    };
  }

  /** Has host/query.php answer a query. If it can't, the error's message begins with `failure`. */
  async query<Answer>(failure: string, query: object, ini?: Ini, env?: Env): Promise<Answer> {
    const answerFile = path.join(this.scratchDir, `answer-${++this.#queryCount}.json`);
    const command = this.command('query', ini, { ...this.#env, ...env });
    const { timeoutMs } = this.#context.config;
    const input = JSON.stringify({ ...query, answerFile });
    const ended = await this.#context.capture(command, { input, timeoutMs: Math.max(timeoutMs, 120_000) });
    if (ended.startError) {
      throw new UsageError(`The runner phpunit needs PHP, but ${command.program} ${describeExit(ended)}.`, {
        hint: 'Install PHP 7.4 or later, or name it in PHP_BINARY.',
      });
    }
    const answer: { value?: Answer; error?: string } = fs.existsSync(answerFile)
      ? JSON.parse(fs.readFileSync(answerFile, 'utf8'))
      : { error: `PHP ${describeExit(ended)}. ${(ended.stderr || ended.stdout).slice(0, MAX_QUOTED_LENGTH)}` };
    if (answer.value !== undefined) return answer.value;
    const cause = answer.error?.replace(/\s+/g, ' ').replace(/[. ]+$/, '');
    const hint = 'See whether PHPUnit runs by itself with the same options.';
    throw new UsageError(`${failure}: ${cause}.`, { hint });
  }
}
