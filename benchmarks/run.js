// npm run bench -- [topic…] [--suite=NAME…] [--rounds=N]. It prints a table for each topic, as Markdown.
// --project=FOLDER --runner=NAME [--arg=OPTION…] measures a project of your own, under `monorepo` and the topics on runners.
import os from 'node:os';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { createBench } from './bench.js';

const TOPICS = ['speed', 'runners', 'coverage', 'runner-coverage', 'loop', 'start-up', 'shards', 'queue', 'monorepo'];

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    rounds: { type: 'string', default: '3' },
    suite: { type: 'string', multiple: true, default: [] },
    project: { type: 'string' },
    runner: { type: 'string', default: 'Jest' },
    arg: { type: 'string', multiple: true },
  },
});
const rounds = Number(values.rounds);
if (!(rounds >= 1) || !positionals.every((topic) => TOPICS.includes(topic))) {
  console.error(`Usage: npm run bench -- [${TOPICS.join('|')}]… [--suite=NAME]… [--rounds=N]`);
  process.exit(2);
}

const folder = values.project && path.resolve(process.env.INIT_CWD ?? '', values.project);
const project = folder && { folder, title: path.basename(folder), runner: values.runner, args: values.arg };
const bench = createBench({ rounds, only: values.suite, project });
console.log(
  `Node ${process.versions.node}, ${os.availableParallelism()} cores of ${os.cpus()[0]?.model}, rounds: ${rounds}`,
);
for (const topic of positionals.length > 0 ? positionals : TOPICS) {
  const { title, columns, rows, notes = [] } = await (await import(`./${topic}.js`)).measure(bench);
  const table = [columns, columns.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`);
  console.log(['', `## ${title}`, '', ...table, ...notes.map((note) => `\n${note}`)].join('\n'));
}
