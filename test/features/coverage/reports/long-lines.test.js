import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sandbox } from '../../../support/sandbox.js';
import { runInstrumented } from '../ast/istanbul.js';
import { artifact, collectorIn, finish } from '../support.js';

test('a minified line gets no marks in the HTML, and still counts', async (t) => {
  const minified = Array.from({ length: 300 }, (_, i) => `var f${i}=function(){return ${i}};`).join('');
  const text = `${minified}\nvar short = () => 'missed';\n`;
  const box = sandbox(t, { 'bundle.js': text });
  const collector = await collectorIn(box, { html: box.path('html') });
  const map = runInstrumented(text, box.path('bundle.js'), () => {});
  await collector.add('a.test.js', [artifact(box, 'istanbul', map)]);
  await finish(collector, { tests: [{ path: 'a.test.js', outcome: 'passed', ran: true }] });

  const page = box.read('html/bundle.js.html');
  assert.ok(page.includes(minified));
  assert.equal(page.match(/class="cstat-no"/g).length, 1);
  assert.deepEqual(page.match(/(?<=class='fraction'>)[\d/]+/g), ['301/602', '0/0', '0/301', '2/2']);
  assert.equal(page.match(/cline-yes/g).length, 2);
});
