// npm run bench -- [topic…] [--suite=NAME…] [--rounds=N]. It prints a table for each topic, as Markdown.
import os from 'node:os';
import { parseArgs } from 'node:util';
import { createBench } from './bench.js';

const TOPICS = ['speed', 'runners', 'coverage', 'loop', 'start-up', 'shards', 'queue'];

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { rounds: { type: 'string', default: '3' }, suite: { type: 'string', multiple: true, default: [] } },
});
const rounds = Number(values.rounds);
if (!(rounds >= 1) || !positionals.every((topic) => TOPICS.includes(topic))) {
  console.error(`Usage: npm run bench -- [${TOPICS.join('|')}]… [--suite=NAME]… [--rounds=N]`);
  process.exit(2);
}

const bench = createBench({ rounds, only: values.suite });
console.log(
  `Node ${process.versions.node}, ${os.availableParallelism()} cores of ${os.cpus()[0]?.model}, rounds: ${rounds}`,
);
for (const topic of positionals.length > 0 ? positionals : TOPICS) {
  const { title, columns, rows, notes = [] } = await (await import(`./${topic}.js`)).measure(bench);
  const table = [columns, columns.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`);
  console.log(['', `## ${title}`, '', ...table, ...notes.map((note) => `\n${note}`)].join('\n'));
}
