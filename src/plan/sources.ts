// Tells a project's own files from the reports of an earlier run, which may be replaced.
import fs from 'node:fs';
import path from 'node:path';
import { isTracked } from '../process/git.js';
import { RUNNERS } from '../runners/registry.js';

const CODE = /\.(?:[cm]?[jt]sx?|vue|svelte|astro|coffee|phpt?|sh|bash|py|rb|sql|snap|s?css)$/i;
const MANIFEST =
  /^(?:(?:package|package-lock|npm-shrinkwrap|composer|deno|[jt]sconfig(?:\..+)?|.+\.config)\.json|.+\.lock|pnpm-lock\.yaml|\.env(?:\..+)?|\.gitignore|\..+rc(?:\..+)?)$/i;

const JSON_REPORT = /^\s*\{\s*"(?:version|format)":\s*(?:\d|"paralane)/;
const TABLE = /^\s*(?:-{3,}\||={3,})/;
/** How each kind of report begins, by the key of its option. */
const REPORTS: Readonly<Record<string, RegExp>> = {
  json: JSON_REPORT,
  timings: JSON_REPORT,
  blob: /paralane/,
  junit: /<testsuites?\b/,
  timeline: /paralane/i,
  htmlReport: /paralane/i,
  events: /^\{"type":"run-started"/,
  html: /code coverage/i,
  text: TABLE,
  textSummary: TABLE,
  lcov: /^(?:TN|SF):/,
  clover: /<coverage\b/,
  cobertura: /<coverage\b/,
  crap4j: /<crap_result\b/,
  xml: /<phpunit\b[^>]*coverage/,
  raw: /^\{\s*\}|"statementMap"/,
  php: /^<\?php[\s\S]*(?:unserialize|CodeCoverage)/,
};

function isEarlierReport(file: string, key: string): boolean {
  const start = Buffer.alloc(2048);
  try {
    const descriptor = fs.openSync(file, 'r');
    const length = fs.readSync(descriptor, start);
    fs.closeSync(descriptor);
    return length === 0 || REPORTS[key]?.test(start.toString('utf8', 0, length)) === true;
  } catch {
    return false;
  }
}

export function isSource(file: string, key: string): boolean {
  const name = path.basename(file);
  const exists = fs.existsSync(file);
  if (key === 'php' && /\.php$/i.test(name)) return exists && !isEarlierReport(file, key);
  if (RUNNERS.some(({ configFile }) => configFile?.test(name.toLowerCase()))) return true;
  if (CODE.test(name) || MANIFEST.test(name) || file.split(path.sep).includes('.git')) return true;
  return exists && !isEarlierReport(file, key) && isTracked(file);
}

const HTML_ASSETS = ['base.css', 'prettify.css', 'prettify.js', 'sorter.js', 'block-navigation.js', 'favicon.png'];
const MAX_FOLDERS = 2000;

/** Finds a file in a report's folder that the report could replace, although no report wrote it. */
export function projectFileIn(folder: string, key: string): string | undefined {
  const index = `index.${key}`;
  if (!fs.existsSync(folder)) return undefined;
  if (fs.existsSync(path.join(folder, index))) {
    return isEarlierReport(path.join(folder, index), key) ? undefined : path.join(folder, index);
  }
  if (key !== 'html') return undefined;
  const asset = HTML_ASSETS.map((name) => path.join(folder, name)).find(
    (file) => fs.existsSync(file) && isTracked(file),
  );
  if (asset) return asset;
  // The HTML report has an index for each folder of sources.
  const folders = [folder];
  for (const current of folders) {
    for (const entry of fs.readdirSync(current, { withFileTypes: true })) {
      const inner = path.join(current, entry.name);
      if (entry.name === index && !isEarlierReport(inner, key)) return inner;
      if (entry.isDirectory() && !/^(?:\.|node_modules$|vendor$)/.test(entry.name) && folders.length < MAX_FOLDERS) {
        folders.push(inner);
      }
    }
  }
  return undefined;
}
