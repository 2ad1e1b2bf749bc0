// @requires-command chromium
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { timelinePage } from '#src/reporters/timeline.js';
import { browserPage } from '../support/browser.js';
import { sandbox } from '../support/sandbox.js';
import { attempt, cutShort, result, summaryOf } from './runs.js';

const ODD = 'test/"><img src=x onerror=alert(1)>&amp;.js';

test('the timeline in a browser', async (t) => {
  const few = [
    result('test/long.js', { pipeline: 1, startMs: 0, durationMs: 1000 }),
    cutShort(ODD, 'crashed', 'It died </script>.', {
      pipeline: 2,
      startMs: 250,
      durationMs: 250,
      earlier: [attempt('retry', [], { pipeline: 2, durationMs: 250 })],
    }),
  ];
  const many = Array.from({ length: 10_000 }, (_, i) =>
    result(`test/${i}.js`, { pipeline: (i % 8) + 1, startMs: (i >> 3) * 50, durationMs: 48 }),
  );
  const box = sandbox(t, {
    'few.html': timelinePage(summaryOf(few, { durationMs: 1000 })),
    'many.html': timelinePage(summaryOf(many, { durationMs: 62_500 })),
  });
  const page = await browserPage(t);
  const [errors, requests] = [[], []];
  page.on('pageerror', (error) => errors.push(error));
  page.on('console', (message) => errors.push(message.text()));
  page.on('request', (request) => requests.push(request.url()));
  const urls = ['few.html', 'many.html'].map((name) => pathToFileURL(box.path(name)).href);

  await t.test('bars stand where their files ran, and names stay text', async () => {
    await page.goto(urls[0]);
    assert.deepEqual(await page.locator('.label').allTextContents(), ['Pipeline 1 0% idle', 'Pipeline 2 50% idle']);
    assert.match(await page.textContent('.findings'), /test\/long\.js took 1s/);
    const [whole, earlier, crashed] = await Promise.all(
      ['passed', 'replaced', 'crashed'].map((kind) => page.locator(`.bar.${kind}`).boundingBox()),
    );
    const quarters = ({ x, width }) => [x - whole.x, width].map((pixels) => Math.round((4 * pixels) / whole.width));
    assert.deepEqual(
      [quarters(earlier), quarters(crashed)],
      [
        [0, 1],
        [1, 1],
      ],
    );
    await page.hover('.bar.crashed');
    assert.equal(await page.textContent('#tip'), `${ODD}\ncrashed, 2 tests\n250ms, from 250ms\nIt died </script>.`);
    assert.equal(await page.locator('img').count(), 0);
  });

  await t.test('one of 10,000 files can be found and read', async () => {
    await page.goto(urls[1]);
    assert.equal(await page.locator('.bar').count(), 10_000);
    await page.fill('#search', 'TEST/7777');
    await page.press('#search', 'Enter');
    assert.deepEqual([await page.textContent('#found'), await page.textContent('.bar.found')], ['1 found', '7777.js']);
    const { x, width } = await page.locator('.bar.found').boundingBox();
    assert.ok(width > 40 && x > 0 && x + width < page.viewportSize().width);
    await page.click('#zoom-fit');
    assert.equal(await page.textContent('.bar.found'), '');
  });

  assert.deepEqual([errors, requests], [[], urls]);
});
