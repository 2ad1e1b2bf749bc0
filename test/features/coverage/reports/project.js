import { sandbox } from '../../../support/sandbox.js';
import { runInstrumented } from '../ast/istanbul.js';
import { artifact, collectorIn, finish, SIGN } from '../support.js';

/** Windows allows fewer characters in a name. */
export const ODD =
  process.platform === 'win32' ? "src/café [id]/a&b #'%.js" : `src/<img src=x onerror=alert(1)>/é [id] a&b #?"'%.js`;

/** Reports on two copies of SIGN: test/a covers line 3 of both, and test/b lines 6 and 8 of src/sign.js. */
export async function reportOn(t, formats) {
  const odd = `${SIGN}// </pre><script>alert(2)</script>\n`;
  const box = sandbox(t, { 'src/sign.js': SIGN, [ODD]: odd, 'out/html/kept.txt': 'kept' });
  const targets = Object.entries(formats).map(([format, name]) => [format, name === true || box.path(name)]);
  const collector = await collectorIn(box, Object.fromEntries(targets));
  const run = (name, numbers) =>
    artifact(
      box,
      'istanbul',
      runInstrumented(SIGN, box.path(name), ({ sign }) => numbers.map(sign)),
    );
  await collector.add('test/a&.test.js', [run('src/sign.js', [1]), run(ODD, [1])]);
  await collector.add('test/b.test.js', [run('src/sign.js', [-1, 0])]);
  const tests = [
    { path: 'test/a&.test.js', outcome: 'passed', ran: true },
    { path: 'test/b.test.js', outcome: 'failed', ran: true },
  ];
  return { box, ...(await finish(collector, { tests })) };
}
