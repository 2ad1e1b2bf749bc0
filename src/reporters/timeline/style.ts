export const STYLE = `
:root { color-scheme: light dark; --page: #fff; --panel: #f6f8fa; --line: #d1d9e0; --text: #1f2328; --faint: #59636e;
  --passed: #1a7f64; --failed: #cf222e; --unsteady: #9a6700; --replaced: #8250df; --other: #6e7781; --label: 9.5rem }
@media (prefers-color-scheme: dark) {
  :root { --page: #0d1117; --panel: #151b23; --line: #3d444d; --text: #f0f6fc; --faint: #9198a1 }
}
* { box-sizing: border-box }
body { margin: 0 auto; padding: 1.5rem 2rem 3rem; max-width: 110rem; background: var(--page); color: var(--text);
  font: 14px/1.5 system-ui, sans-serif; font-variant-numeric: tabular-nums }
h1 { margin: 0; font-size: 1.5rem }
h2 { margin: 1.75rem 0 .5rem; font-size: 1.05rem }
p { margin: .15rem 0; color: var(--faint); overflow-wrap: anywhere }
.figures, .findings { display: flex; flex-wrap: wrap; gap: .75rem; margin: 0; padding: 0; list-style: none }
.figures { margin-top: 1rem }
.figures li, .findings li { padding: .6rem .9rem; border: 1px solid var(--line); border-radius: 8px; background: var(--panel) }
.figures li { flex: 1 1 9rem; color: var(--faint) }
.figures b { display: block; color: var(--text); font-size: 1.35rem }
.findings li { flex: 1 1 20rem }
.controls { display: flex; flex-wrap: wrap; align-items: center; gap: .4rem; margin-bottom: .6rem; color: var(--faint) }
input, button { padding: .25rem .7rem; border: 1px solid var(--line); border-radius: 6px; background: var(--panel);
  color: var(--text); font: inherit }
button { cursor: pointer }
.legend { display: flex; flex-wrap: wrap; gap: 0 .9rem; margin-left: auto }
.legend i { display: inline-block; width: .75rem; height: .75rem; margin-right: .3rem; border-radius: 2px; vertical-align: -1px }
.chart { display: grid; grid-template-columns: var(--label) minmax(0, 1fr); border: 1px solid var(--line); border-radius: 8px }
.label, .lane { height: 32px; margin-bottom: 4px }
.labels { padding: 26px .7rem 0 }
.label { display: flex; justify-content: space-between; line-height: 32px; white-space: nowrap }
.label small { color: var(--faint) }
#viewport { margin-right: .7rem; padding-bottom: 6px; overflow-x: auto }
#track { overflow: hidden }
#axis { position: relative; height: 26px; color: var(--faint); font-size: 12px }
#axis span { position: absolute; bottom: 2px; padding-left: 4px; border-left: 1px solid var(--line); white-space: nowrap }
.lane { position: relative; contain: strict; content-visibility: auto }
.lane, .idle { background: repeating-linear-gradient(135deg, var(--panel) 0 5px, var(--line) 5px 6px) }
.bar { position: absolute; height: 100%; min-width: 1px; border-radius: 3px; cursor: default;
  background-image: linear-gradient(to left, var(--page) min(1px, 15%), transparent 0) }
.bar:not(:empty) { overflow: hidden; color: #fff; font-size: 12px; line-height: 32px; white-space: nowrap;
  text-indent: 5px; text-overflow: ellipsis }
.bar:hover { background-image: linear-gradient(#fff3, #fff3) }
.passed { background-color: var(--passed) }
.failed, .crashed, .timed-out { background-color: var(--failed) }
.flaky, .rerun-alone { background-color: var(--unsteady) }
.replaced { background-color: var(--replaced) }
.not-run, .skipped { background-color: var(--other) }
.bar:not(.passed) { z-index: 1; min-width: 3px }
.searching .lane::after { content: ''; position: absolute; inset: 0; z-index: 1; background: var(--page); opacity: .75;
  pointer-events: none }
.bar.found { z-index: 2; min-width: 3px }
#tip { position: fixed; z-index: 3; max-width: min(34rem, 90vw); padding: .5rem .7rem; border: 1px solid var(--line);
  border-radius: 6px; background: var(--page); box-shadow: 0 4px 14px #0004; white-space: pre-line; overflow-wrap: anywhere;
  pointer-events: none }
#tip::first-line { font-weight: 600 }
table { width: 100%; border-collapse: collapse }
th, td { padding: .25rem .6rem; border-bottom: 1px solid var(--line); text-align: right; white-space: nowrap }
th { color: var(--faint); font-weight: 500 }
:is(th, td):first-child { width: 100%; text-align: left; white-space: normal; overflow-wrap: anywhere }
td button { padding: 0; border: 0; background: none; text-align: left }
td button:hover { text-decoration: underline }
@media (max-width: 40rem) {
  body { --label: 6rem; padding: 1rem }
  .label small, :is(th, td):nth-child(n + 4) { display: none }
}
`;
