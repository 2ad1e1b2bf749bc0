import { execFileSync } from 'node:child_process';
import { chromium } from 'playwright-core';

/** A page in the system's Chromium, which closes when the test ends. */
export async function browserPage(t) {
  const executablePath = execFileSync('sh', ['-c', 'command -v chromium'], { encoding: 'utf8' }).trim();
  const browser = await chromium.launch({ executablePath, timeout: 0 });
  t.after(() => browser.close());
  const page = await browser.newPage();
  // The run's own timeout is enough, and a loaded machine can exceed Playwright's.
  page.setDefaultTimeout(0);
  return page;
}
