/** Adds zoom, search and tips to a page that can be read without them. It gets all its data from the page. */
export const SCRIPT = `
const [viewport, track, axis, tip, search, found] = ['viewport', 'track', 'axis', 'tip', 'search', 'found'].map(
  (id) => document.getElementById(id),
);
const runMs = Number(track.dataset.ms);
const bars = [...track.querySelectorAll('.bar')];
const MOST_ZOOM = 4096;
const STEPS_MS = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1e3, 2e3, 5e3, 1e4, 3e4, 6e4, 12e4, 3e5, 6e5, 18e5, 36e5];
let zoom = 1;
let typing;

// Only the ticks in view are made, and only bars with room for it get their name, so size and zoom cost little.
function draw() {
  const pixelsPerMs = (viewport.clientWidth * zoom) / runMs;
  const [fromMs, toMs] = [viewport.scrollLeft, viewport.scrollLeft + viewport.clientWidth].map((x) => x / pixelsPerMs);
  const step = STEPS_MS.find((ms) => ms * pixelsPerMs > 90) ?? runMs;
  tip.hidden = true;
  axis.replaceChildren();
  for (let ms = Math.floor(fromMs / step) * step; ms < toMs; ms += step) {
    const tick = axis.appendChild(document.createElement('span'));
    tick.style.left = (100 * ms) / runMs + '%';
    tick.textContent = ms < 6e4 ? ms / 1000 + 's' : Math.floor(ms / 6e4) + 'm ' + (ms % 6e4) / 1000 + 's';
  }
  for (const { bar, startMs, durationMs, path } of spans) {
    const isLegible = durationMs * pixelsPerMs > 40 && startMs < toMs && startMs + durationMs > fromMs;
    if (isLegible !== bar.hasChildNodes()) bar.textContent = isLegible ? path.split('/').at(-1) : '';
  }
}

function zoomTo(level, share, x = viewport.clientWidth / 2) {
  const anchor = share ?? (viewport.scrollLeft + x) / (viewport.clientWidth * zoom);
  zoom = Math.min(MOST_ZOOM, Math.max(1, level));
  track.style.width = 100 * zoom + '%';
  viewport.scrollLeft = anchor * viewport.clientWidth * zoom - x;
  draw();
}

function find() {
  const text = search.value.toLowerCase();
  const isMatch = (path) => text !== '' && path.toLowerCase().includes(text);
  const matches = spans.filter(({ bar, path }) => bar.classList.toggle('found', isMatch(path)));
  track.classList.toggle('searching', text !== '');
  found.textContent = text ? matches.length + ' found' : '';
  return matches;
}

function reveal(span) {
  if (span) zoomTo(Math.max(zoom, runMs / span.durationMs / 8), (span.startMs + span.durationMs / 2) / runMs);
}

const spans = bars.map((bar) => {
  const [startMs, durationMs] = [bar.style.left, bar.style.width].map((share) => (parseFloat(share) * runMs) / 100);
  const text = bar.title;
  bar.removeAttribute('title');
  bar.setAttribute('aria-label', text);
  return { bar, startMs, durationMs, path: text.split('\\n')[0] };
});

for (const [id, factor] of [['zoom-in', 2], ['zoom-out', 0.5], ['zoom-fit', 0]]) {
  document.getElementById(id).onclick = () => zoomTo(zoom * factor);
}
viewport.addEventListener('wheel', (event) => {
  if (!event.ctrlKey && !event.metaKey) return;
  event.preventDefault();
  zoomTo(zoom * 2 ** (-event.deltaY / 200), undefined, event.clientX - viewport.getBoundingClientRect().left);
}, { passive: false });
viewport.onscroll = window.onresize = draw;
// The first letters of a name match every bar, which is slow to show and of no use.
search.oninput = () => {
  clearTimeout(typing);
  typing = setTimeout(find, 200);
};
search.onkeydown = (event) => event.key === 'Enter' && reveal(find()[0]);
for (const button of document.querySelectorAll('td button')) {
  button.onclick = () => {
    search.value = button.textContent;
    reveal(find()[0]);
    search.scrollIntoView({ block: 'nearest' });
  };
}
track.onpointerleave = () => { tip.hidden = true; };
track.onpointermove = ({ target, clientX, clientY }) => {
  tip.hidden = !target.matches('.bar');
  tip.textContent = target.getAttribute('aria-label');
  tip.style.left = Math.max(0, Math.min(clientX + 12, innerWidth - tip.offsetWidth - 20)) + 'px';
  tip.style.top = (clientY + tip.offsetHeight + 20 > innerHeight ? clientY - tip.offsetHeight - 10 : clientY + 18) + 'px';
};
draw();
`;
