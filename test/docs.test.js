import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { REPOSITORY } from './support/sandbox.js';

const pagesIn = (folder) =>
  fs.readdirSync(path.join(REPOSITORY, folder)).flatMap((name) => (name.endsWith('.md') ? `${folder}/${name}` : []));
const PAGES = ['README.md', ...pagesIn('docs'), ...pagesIn('docs/runners')];

const prose = (page) => fs.readFileSync(path.join(REPOSITORY, page), 'utf8').replace(/^```[\s\S]*?^```/gm, '');

/** As GitHub makes them from headings. */
function anchorsOf(page) {
  const headings = prose(page).match(/(?<=^#+ ).+/gm) ?? [];
  return headings.map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
}

function linksOf(page) {
  return (prose(page).match(/(?<=\]\()(?!https?:)[^)]+/g) ?? []).map((link) => {
    const [file, anchor] = link.split('#');
    return { page, target: file ? path.posix.join(path.posix.dirname(page), file) : page, anchor };
  });
}

const links = PAGES.flatMap(linksOf);

test('every link in the manual leads to a file, and to a heading of it', () => {
  const resolves = ({ target, anchor }) =>
    fs.existsSync(path.join(REPOSITORY, target)) && (!anchor || anchorsOf(target).includes(anchor));
  assert.deepEqual(
    links.filter((link) => !resolves(link)),
    [],
  );
});

test('the README leads to every page', () => {
  const listed = linksOf('README.md').map(({ target }) => target);
  assert.deepEqual(
    PAGES.filter((page) => !listed.includes(page)),
    ['README.md'],
  );
});
