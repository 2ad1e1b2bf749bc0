import assert from 'node:assert/strict';
import { test } from 'node:test';
import { unstartedResult } from '#src/core/results.js';
import { summarize } from '#src/core/summary.js';
import { reportPage } from '#src/reporters/html/page.js';
import { browserPage } from '../support/browser.js';

const HOSTILE = '</script><img src=x onerror="window.escaped=1"><!--';
const one = (name, more) => ({ name: [name], outcome: 'passed', durationMs: 1, ...more });
const file = (path, outcome, tests, more) => {
  return { ...unstartedResult({ id: path, path }, outcome), tests, pipeline: 1, attempts: 1, durationMs: 5, ...more };
};

const error = { message: `off by ${HOSTILE}`, expected: 'twelve', actual: 'eleven' };
const attempt = { outcome: 'failed', next: 'retry', pipeline: 1, startMs: 0, durationMs: 1 };
const files = [
  file('cart.js', 'failed', [one(HOSTILE, { outcome: 'failed', error, output: `\x1b[32msaid\x1b[0m ${HOSTILE}` })]),
  file('shaky.js', 'passed', [one('wobbles', { flaky: true })], {
    flaky: true,
    attempts: 2,
    earlier: [{ ...attempt, failures: [one('wobbles', { outcome: 'failed', error: { message: 'too early' } })] }],
  }),
  ...Array.from({ length: 250 }, (_, n) =>
    file(
      `many/${n}.js`,
      'passed',
      Array.from({ length: 200 }, (_, m) => one(`case ${n}-${m}.`)),
    ),
  ),
];

test('the HTML report shows failures as text, and searches and filters 50,000 tests from the keyboard', async (t) => {
  const summary = summarize({ files, problems: [], hints: [], startedAt: 0, durationMs: 9 }, {});
  const settings = { root: '/shop', htmlReport: '/shop/out/report.html', coverage: { html: '/shop/my coverage' } };
  const page = await browserPage(t);
  const faults = [];
  page.on('pageerror', (fault) => faults.push(fault)).on('request', (request) => faults.push(request.url()));
  await page.setContent(reportPage(summary, settings));
  const texts = (selector) => page.locator(`${selector} >> visible=true`).allTextContents();

  assert.deepEqual(await texts('h1'), ['Failed']);
  assert.equal(await page.getByText('Coverage', { exact: true }).getAttribute('href'), '../my%20coverage/index.html');
  const [failure, flaky] = await texts('.card');
  for (const shown of [`off by ${HOSTILE}`, '- expected  twelve', `said ${HOSTILE}`])
    assert.ok(failure.includes(shown));
  assert.match(flaky, /attempt 1 of 2 wobbles.*too early/s);
  assert.deepEqual([await texts('#matches'), await texts('.more')], [['50002 in 252 files'], ['Show more (152 left)']]);

  await page.keyboard.press('/');
  await page.keyboard.insertText('CASE 249-199.');
  await page.locator('div.row').waitFor();
  assert.deepEqual([await texts('.card'), await texts('div.row .name')], [[], ['case 249-199. ']]);
  await page.locator('#query').fill('');
  for (const key of ['Tab', 'ArrowRight', 'ArrowRight', 'j', 'Enter']) await page.keyboard.press(key);
  assert.deepEqual([await texts('summary .name'), await texts('.card[open] b')], [['shaky.js'], ['wobbles']]);
  assert.deepEqual([faults, await page.evaluate(() => window.escaped)], [[], undefined]);
});
