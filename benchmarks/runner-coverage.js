// Coverage as HTML, against that of Jest and Vitest.
import { alternate, checkCounts, medianOf, seconds, times } from './figures.js';
import { peerOf } from './peers.js';
import { passedUnder } from './runners.js';

async function measureSuite(bench, suite) {
  const peer = peerOf(bench, suite);
  const out = bench.scratch();
  const contenders = {
    peer: () => peer.run([...Object.values(peer.settings)[0], ...peer.coverage(`${out}/theirs`)]),
    ours: () => passedUnder(bench, suite.folder, ['coverage', '--fast', `--html=${out}/ours`]),
  };
  // Instrumented modules are cached apart from plain ones.
  await alternate(1, contenders);
  // Under Jest, the keys of sources that no test loads are stored by the first run that finds them transformed.
  await contenders.ours();
  const runs = await alternate(bench.rounds, contenders);
  checkCounts(suite.title, runs);
  const [theirs, ours] = [medianOf(runs.peer), medianOf(runs.ours)];
  return [suite.title, `${suite.runner}: ${seconds(theirs)}`, `${seconds(ours)}, ${times(theirs / ours)}`];
}

export async function measure(bench) {
  const rows = [];
  for await (const suite of bench.suites(['react-calendar-4', 'react-calendar-5.1'])) {
    rows.push(await measureSuite(bench, suite));
  }
  return { title: 'Coverage under Jest and Vitest', columns: ['Suite', '`--coverage`', '`coverage --fast`'], rows };
}
