import fs from 'node:fs';
import { distPath } from '../core/dist-path.js';
import { escapeText } from '../core/xml.js';

/** A `<script>` element with the code that the build has bundled from `<name>.browser.ts`. */
export const inlineScript = (name: string): string =>
  `<script type="module">\n${fs.readFileSync(distPath(`browser/${name}.js`), 'utf8')}</script>`;

/** A page that needs no other file, and may load none. */
export const htmlPage = (title: string, style: string, body: readonly string[]): string => `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<meta name="generator" content="paralane">
<title>${escapeText(title)}</title>
<style>${style}</style>
${body.join('\n')}
</html>
`;

/** A moment as a page shows it, such as `2026-01-31 09:30:00 UTC`. */
export const utcTime = (ms: number): string => `${new Date(ms).toISOString().slice(0, 19).replace('T', ' ')} UTC`;
