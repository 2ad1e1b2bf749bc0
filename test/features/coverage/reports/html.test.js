// @requires-command chromium
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { browserPage } from '../../../support/browser.js';
import { ODD, reportOn } from './project.js';

test('in a browser, every link leads somewhere, missed code is marked, and names stay text', async (t) => {
  const { box } = await reportOn(t, { html: 'out/html' });
  const page = await browserPage(t);
  const faults = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('requestfailed', (request) => faults.push(request.url()));
  page.on('dialog', (dialog) => dialog.dismiss(faults.push(dialog.message())));
  const follow = async (name) => {
    await page.getByRole('link', { name, exact: true }).click();
    await page.waitForLoadState('load');
  };

  await page.goto(pathToFileURL(box.path('out/html/index.html')).href);
  assert.deepEqual(await page.locator('.fraction').allTextContents(), ['9/14', '5/8', '2/4', '9/14']);
  const [folder, file] = [ODD.slice(0, ODD.lastIndexOf('/')), ODD.split('/').at(-1)];
  await follow(folder);
  await follow(file);
  assert.equal(await page.locator('h1').textContent(), `All files / ${folder} ${file}`);
  assert.match(await page.locator('td.text').textContent(), /<script>alert\(2\)<\/script>/);

  await follow('All files');
  await follow('src');
  await follow('sign.js');
  const missed = page.locator('.cstat-no');
  assert.equal((await missed.textContent()).trim(), "return 'never';");
  assert.notEqual(await missed.evaluate((element) => getComputedStyle(element).backgroundColor), 'rgba(0, 0, 0, 0)');
  assert.deepEqual(faults, []);
});
