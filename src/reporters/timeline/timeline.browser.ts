// Adds zoom, search and tooltips to the timeline, which can be read without them. All data comes from the page.
const MAX_ZOOM = 4096;
const STEPS_MS = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1e3, 2e3, 5e3, 1e4, 3e4, 6e4, 12e4, 3e5, 6e5, 18e5, 36e5];

const byId = (id: string) => document.getElementById(id) as HTMLElement;
const [viewport, track, axis, tip] = [byId('viewport'), byId('track'), byId('axis'), byId('tip')];
const search = byId('search') as HTMLInputElement;
const runMs = Number(track.dataset.ms);
const toMs = (percentage: string): number => (parseFloat(percentage) * runMs) / 100;
const spans = Array.from(track.querySelectorAll<HTMLElement>('.bar'), (bar) => {
  const [path = ''] = bar.title.split('\n');
  bar.setAttribute('aria-label', bar.title);
  bar.removeAttribute('title');
  return { bar, path, startMs: toMs(bar.style.left), durationMs: toMs(bar.style.width) };
});
let zoom = 1;
let searchTimer: number | undefined;

/** Makes only the ticks in view, and labels only the bars that are wide enough, so size and zoom cost little. */
function draw(): void {
  const pixelsPerMs = (viewport.clientWidth * zoom) / runMs;
  const [leftMs, rightMs] = [viewport.scrollLeft / pixelsPerMs, viewport.scrollLeft / pixelsPerMs + runMs / zoom];
  const step = STEPS_MS.find((ms) => ms * pixelsPerMs > 90) ?? runMs;
  tip.hidden = true;
  axis.replaceChildren();
  for (let ms = Math.floor(leftMs / step) * step; ms < rightMs; ms += step) {
    const tick = axis.appendChild(document.createElement('span'));
    tick.style.left = `${(100 * ms) / runMs}%`;
    tick.textContent = ms < 6e4 ? `${ms / 1000}s` : `${Math.floor(ms / 6e4)}m ${(ms % 6e4) / 1000}s`;
  }
  for (const { bar, startMs, durationMs, path } of spans) {
    const isLegible = durationMs * pixelsPerMs > 40 && startMs < rightMs && startMs + durationMs > leftMs;
    if (isLegible !== bar.hasChildNodes()) bar.textContent = isLegible ? path.slice(path.lastIndexOf('/') + 1) : '';
  }
}

/** Zooms so that the moment at `share` of the run lies `x` pixels into the viewport. By default, what is there stays. */
function zoomTo(level: number, share?: number, x = viewport.clientWidth / 2): void {
  const anchor = share ?? (viewport.scrollLeft + x) / (viewport.clientWidth * zoom);
  zoom = Math.min(MAX_ZOOM, Math.max(1, level));
  track.style.width = `${100 * zoom}%`;
  viewport.scrollLeft = anchor * viewport.clientWidth * zoom - x;
  draw();
}

function highlightMatches(): typeof spans {
  const text = search.value.toLowerCase();
  const isMatch = (path: string): boolean => text !== '' && path.toLowerCase().includes(text);
  const matches = spans.filter(({ bar, path }) => bar.classList.toggle('found', isMatch(path)));
  track.classList.toggle('searching', text !== '');
  byId('found').textContent = text ? `${matches.length} found` : '';
  return matches;
}

function revealFirstMatch(): void {
  const [span] = highlightMatches();
  if (span) zoomTo(Math.max(zoom, runMs / span.durationMs / 8), (span.startMs + span.durationMs / 2) / runMs);
}

for (const [id, factor] of Object.entries({ 'zoom-in': 2, 'zoom-out': 0.5, 'zoom-fit': 0 })) {
  byId(id).onclick = () => zoomTo(zoom * factor);
}
viewport.onwheel = (event) => {
  if (!event.ctrlKey && !event.metaKey) return;
  event.preventDefault();
  zoomTo(zoom * 2 ** (-event.deltaY / 200), undefined, event.clientX - viewport.getBoundingClientRect().left);
};
viewport.onscroll = window.onresize = draw;
// The search waits for a pause in typing: the first letters of a name match every bar, which is slow to show.
search.oninput = () => {
  clearTimeout(searchTimer);
  searchTimer = setTimeout(highlightMatches, 200);
};
search.addEventListener('keydown', (event) => event.key === 'Enter' && revealFirstMatch());
for (const button of document.querySelectorAll<HTMLElement>('td button')) {
  button.onclick = () => {
    search.value = button.textContent ?? '';
    revealFirstMatch();
    search.scrollIntoView({ block: 'nearest' });
  };
}
track.onpointerleave = () => tip.toggleAttribute('hidden', true);
track.onpointermove = ({ target, clientX, clientY }) => {
  tip.hidden = !(target as Element).matches('.bar');
  tip.textContent = (target as Element).getAttribute('aria-label');
  const fitsBelow = clientY + tip.offsetHeight + 20 <= innerHeight;
  tip.style.left = `${Math.max(0, Math.min(clientX + 12, innerWidth - tip.offsetWidth - 20))}px`;
  tip.style.top = `${fitsBelow ? clientY + 18 : clientY - tip.offsetHeight - 10}px`;
};
draw();
