/** It builds on the timeline's style, which has the page's colors. */
export const STYLE = `
:root { --red: #cf222e; --green: #116329; --yellow: #7d4e00; --blue: #0550ae; --magenta: #8250df; --cyan: #0a6b7c }
@media (prefers-color-scheme: dark) {
  :root { --red: #ff7b72; --green: #7ee787; --yellow: #e3b341; --blue: #79c0ff; --magenta: #d2a8ff; --cyan: #56d4dd }
}
html { scroll-padding-top: 5rem }
body { max-width: 76rem }
[hidden] { display: none !important }
:focus-visible, label:has(:focus-visible) { outline: 2px solid var(--blue); outline-offset: -2px }
a { color: var(--blue) }
h2 small, .aside { color: var(--faint); font-weight: 400 }
h4 { margin: .75rem .9rem 0; color: var(--faint); font-weight: 500 }
.verdict { display: flex; flex-wrap: wrap; align-items: center; justify-content: space-between; gap: .5rem 2rem;
  padding: .9rem 1.2rem; border-left: 6px solid var(--tone); border-radius: 8px;
  background: color-mix(in srgb, var(--tone) 9%, var(--page)) }
.verdict.good { --tone: var(--green) }
.verdict.bad { --tone: var(--red) }
.verdict h1 { color: var(--tone) }
.verdict nav { display: flex; gap: 1rem }
.verdict ul { flex-basis: 100%; margin: 0; padding-left: 1.1rem; overflow-wrap: anywhere }
.filters { position: sticky; top: 0; z-index: 4; display: flex; flex-wrap: wrap; gap: .5rem; padding: .75rem 0;
  background: var(--page) }
.filters > input { flex: 1 1 16rem }
.filters div { display: flex; flex-wrap: wrap; gap: .35rem }
.filters label { display: flex; align-items: center; gap: .35rem; padding: .25rem .7rem; border: 1px solid var(--line);
  border-radius: 6px; cursor: pointer; text-transform: capitalize }
.filters label:has(:checked) { border-color: var(--text); background: var(--panel) }
.filters [type=radio] { position: absolute; opacity: 0 }
.filters i, .row i { flex: none; width: .6rem; height: .6rem; border-radius: 50% }
.filters .all { display: none }
.cards h2:first-child { margin-top: .75rem }
summary { cursor: pointer; list-style: none }
summary:hover { background: var(--panel) }
.card, #files:not(:empty) { margin-bottom: .6rem; overflow: hidden; border: 1px solid var(--line); border-radius: 8px }
.card { content-visibility: auto; contain-intrinsic-size: auto 4rem }
.card summary { padding: .55rem .9rem; overflow-wrap: anywhere }
.card summary .aside { margin-left: .5rem }
.card[open] summary { border-bottom: 1px solid var(--line) }
.card > p { margin: .75rem .9rem; color: var(--text) }
.headline { display: block; overflow: hidden; color: var(--faint); text-overflow: ellipsis; white-space: nowrap }
.card[open] .headline { display: none }
.tag { margin-right: .25rem; padding: .05rem .5rem; border-radius: 1rem; color: #fff; font-size: 12px; white-space: nowrap }
pre { margin: .6rem .9rem .9rem; padding: .7rem .9rem; max-height: 40rem; overflow: auto; border-radius: 6px;
  background: var(--panel); font: 12.5px/1.5 ui-monospace, monospace }
h4 + pre { margin-top: .25rem }
.bold { font-weight: 700 }
.dim { color: var(--faint) }
.marked { background: color-mix(in srgb, currentcolor 22%, transparent) }
${['red', 'green', 'yellow', 'blue', 'magenta', 'cyan'].map((color) => `.${color} { color: var(--${color}) }`).join('\n')}
.file + .file { border-top: 1px solid var(--line) }
.row { display: flex; align-items: baseline; gap: .6rem; padding: .35rem .9rem }
div.row { padding: .15rem .9rem .15rem 2.1rem }
.file[open] { padding-bottom: .3rem }
.file[open] summary .name { font-weight: 600 }
.name { flex: 1 1 auto; overflow-wrap: anywhere }
.row > .aside { flex: none; max-width: 55%; text-align: right }
.more { margin: .5rem .9rem }
#timeline h2 ~ h2 { font-size: 1rem; font-weight: 500 }
`;
