import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { XMLParser, XMLValidator } from 'fast-xml-parser';
import { lineHits, returns } from '../support.js';
import { ODD, reportOn } from './project.js';

function readXml(box, name) {
  assert.equal(XMLValidator.validate(box.read(name)), true);
  const options = { ignoreAttributes: false, attributeNamePrefix: '', htmlEntities: true, parseAttributeValue: true };
  return new XMLParser(options).parse(box.read(name));
}

test('Clover', async (t) => {
  const { box } = await reportOn(t, { clover: 'clover.xml' });
  const { metrics, package: packages } = readXml(box, 'clover.xml').coverage.project;
  assert.deepEqual([metrics.elements, metrics.coveredelements, metrics.files, metrics.packages], [26, 16, 2, 2]);
  assert.deepEqual(
    packages.map(({ file }) => file.path),
    [box.path(ODD), box.path('src/sign.js')],
  );
  assert.deepEqual(packages[0].file.line.slice(0, 3), [
    { num: 2, count: 1, type: 'cond', truecount: 1, falsecount: 0 },
    { num: 3, count: 1, type: 'stmt' },
    { num: 5, count: 0, type: 'cond', truecount: 0, falsecount: 0 },
  ]);
  assert.deepEqual(packages[1].file.line[0], { num: 2, count: 3, type: 'cond', truecount: 1, falsecount: 2 });
});

test('Cobertura', async (t) => {
  const { box } = await reportOn(t, { cobertura: 'cobertura.xml' });
  const { coverage } = readXml(box, 'cobertura.xml');
  assert.deepEqual([coverage['lines-covered'], coverage['lines-valid'], coverage['branch-rate']], [9, 14, 0.625]);
  assert.equal(coverage.sources.source, box.root);
  const odd = coverage.packages.package[0].classes.class;
  assert.equal(odd.filename, ODD);
  assert.deepEqual(odd.lines.line[0], { number: 2, hits: 1, branch: true, 'condition-coverage': '50% (1/2)' });
});

test('Crap4J', async (t) => {
  const { box } = await reportOn(t, { crap4j: 'crap4j.xml' });
  const { stats, methods } = readXml(box, 'crap4j.xml').crap_result;
  assert.deepEqual([stats.methodCount, stats.totalCrap], [4, 11.94]);
  assert.deepEqual(
    methods.method.map(({ className, methodName, complexity, coverage, crap }) => [
      className,
      methodName,
      complexity,
      coverage,
      crap,
    ]),
    [
      [ODD, 'sign', 3, 40, 4.94],
      [ODD, 'unused', 1, 0, 2],
      ['src/sign.js', 'sign', 3, 100, 3],
      ['src/sign.js', 'unused', 1, 0, 2],
    ],
  );
});

test("PHPUnit's XML names the test files that cover each line", async (t) => {
  const { box } = await reportOn(t, { xml: 'xml' });
  const { tests, directory } = readXml(box, 'xml/index.xml').phpunit.project;
  assert.deepEqual(
    tests.test.map(({ name, status }) => `${name} ${status}`),
    ['test/a&.test.js PASSED', 'test/b.test.js FAILURE'],
  );
  assert.deepEqual([directory.totals.lines.executed, directory.totals.lines.executable], [9, 14]);
  assert.equal(readXml(box, `xml/${directory.directory.directory.file.href}`).phpunit.file.name, ODD.split('/').at(-1));
  const { coverage } = readXml(box, `xml/${directory.directory.file.href}`).phpunit.file;
  assert.deepEqual(
    coverage.line.map(({ nr, covered }) => `${nr} ${[covered].flat().map(({ by }) => by[5])}`),
    ['2 a,b', '3 a', '5 b', '6 b', '8 b', '13 a,b'],
  );
});

test('text goes to the screen or a file, no folder is emptied, and a report that fails costs no other', async (t) => {
  const formats = {
    text: true,
    textSummary: 'out/summary.txt',
    html: 'out/html',
    lcov: 'out/lcov.info',
    raw: 'package.json/raw.json',
  };
  const { box, text, problems } = await reportOn(t, formats);
  assert.match(text, /sign\.js +\| +85\.71 \| +100 \| +50 \| +85\.71 \| 11/);
  assert.match(box.read('out/summary.txt'), /Lines +: 64\.28% \( 9\/14 \)/);
  assert.deepEqual(returns(lineHits(box.read('out/lcov.info'))['src/sign.js']), [1, 1, 1, 0]);
  assert.equal(box.read('out/html/kept.txt'), 'kept');
  assert.deepEqual(
    fs.readdirSync(box.path('out'), { recursive: true }).filter((name) => name.endsWith('.tmp')),
    [],
  );
  assert.match(problems.join(), /^The raw report could not be written/);
});
