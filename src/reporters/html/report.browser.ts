// Lists the tests of the report, and adds search, filters and keys. Only a page of rows is made at a time.
import type { ListedFile, ListedTest } from './data.js';

const PAGE_SIZE = 100;
/** With no more files than this matching a search or a filter, each is opened. */
const OPEN_FILES = 20;
const ORDER = ['failed', 'flaky', 'skipped', 'passed'];

const byId = (id: string) => document.getElementById(id) as HTMLElement;
const query = byId('query') as HTMLInputElement;
const files = (JSON.parse(byId('data').textContent ?? '') as ListedFile[]).sort(
  (a, b) => ORDER.indexOf(a[1]) - ORDER.indexOf(b[1]),
);
const cards = Array.from(document.querySelectorAll<HTMLElement>('.card'), (card) => {
  return { card, text: (card.textContent ?? '').toLowerCase() };
});

function element(tag: string, className: string, ...children: (Node | string)[]): HTMLElement {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

const dot = (kind: string): HTMLElement => Object.assign(element('i', kind), { role: 'img', ariaLabel: kind });

function appendPage<Item>(list: HTMLElement, items: readonly Item[], row: (item: Item) => HTMLElement): void {
  list.append(...items.slice(0, PAGE_SIZE).map(row));
  if (items.length <= PAGE_SIZE) return;
  const more = element('button', 'more', `Show more (${items.length - PAGE_SIZE} left)`);
  more.onclick = () => {
    appendPage(list, items.slice(PAGE_SIZE), row);
    const next = more.nextElementSibling;
    more.remove();
    (next?.querySelector('summary') ?? list.querySelector<HTMLElement>(':scope > .more'))?.focus();
  };
  list.append(more);
}

function testRow([name, kind, time, remark = '']: ListedTest): HTMLElement {
  const text = element('span', 'name', name, ' ', element('span', 'aside', remark));
  return element('div', 'row', dot(kind), text, element('span', 'aside', time));
}

function fileRow([path, kind, facts, tests]: ListedFile, isOpen: boolean): HTMLElement {
  const heading = element('summary', 'row', dot(kind), element('span', 'name', path), element('span', 'aside', facts));
  const details = element('details', 'file', heading) as HTMLDetailsElement;
  details.addEventListener('toggle', () => appendPage(details, tests, testRow), { once: true });
  details.open = isOpen;
  return details;
}

function show(): void {
  const kind = document.querySelector<HTMLInputElement>('[name=kind]:checked')?.value ?? 'all';
  const words = query.value.toLowerCase().split(/\s+/).filter(Boolean);
  const isMatch = (own: string | undefined, text: string): boolean =>
    (kind === 'all' || own === kind) && words.every((word) => text.toLowerCase().includes(word));

  for (const { card, text } of cards) card.hidden = !isMatch(card.dataset.kind, text);
  for (const section of document.querySelectorAll<HTMLElement>('.cards')) {
    section.hidden = !section.querySelector('.card:not([hidden])');
  }
  const matching = files.flatMap(([path, own, facts, tests]): ListedFile[] => {
    const found = tests.filter(([name, outcome, , remark = '']) => isMatch(outcome, `${path} ${name} ${remark}`));
    const isShown = found.length > 0 || ((own !== 'passed' || tests.length === 0) && isMatch(own, `${path} ${facts}`));
    return isShown ? [[path, own, facts, found]] : [];
  });
  const count = matching.reduce((sum, file) => sum + file[3].length, 0);
  byId('matches').textContent = `${count} in ${matching.length} ${matching.length === 1 ? 'file' : 'files'}`;
  const opensAll = (kind !== 'all' || words.length > 0) && matching.length <= OPEN_FILES;
  byId('files').replaceChildren();
  appendPage(byId('files'), matching, (file) => fileRow(file, opensAll));
}

/** Moves the focus to the next card or file, or to the one before. */
function step(by: number): void {
  const rows = [...document.querySelectorAll<HTMLElement>('summary')].filter((row) => row.offsetParent);
  rows[Math.max(0, rows.indexOf(document.activeElement as HTMLElement) + by)]?.focus();
}

const KEYS: Record<string, () => void> = { '/': () => query.focus(), j: () => step(1), k: () => step(-1) };

addEventListener('keydown', (event) => {
  const isTyping = (event.target as Element).matches('[type=search]');
  if (isTyping && event.key === 'Enter' && event.target === query) step(1);
  if (isTyping || event.ctrlKey || event.metaKey || event.altKey || !KEYS[event.key]) return;
  event.preventDefault();
  KEYS[event.key]?.();
});
document.querySelector('.filters')?.addEventListener('input', show);
show();
