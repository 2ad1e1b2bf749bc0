// Runs a command in a terminal, and prints an SVG that shows how it ended and then replays it. It needs Linux's `script`.
//
//   node .tools/picture.js docs/example 'paralane coverage --text' > docs/run.svg
import { spawn } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import xterm from '@xterm/headless';
import { escapeText } from '../.build/core/xml.js';

const BIN = fileURLToPath(new URL('../bin/paralane.js', import.meta.url));
const [COLUMNS, MOST_ROWS] = [104, 80];
const [CELL, LINE, MARGIN, TITLE_BAR] = [7.8, 18, 18, 30];
const STILL_MS = 7000;
const [BACKGROUND, FOREGROUND] = ['#14181f', '#dde3ea'];
const COLORS = ['#484f58', '#ff7b72', '#56d364', '#e3b341', '#79c0ff', '#d2a8ff', '#56d4dd', FOREGROUND, '#8b949e'];

function look(cell) {
  const color = (cell.isFgPalette() && COLORS[cell.getFgColor()]) || FOREGROUND;
  const weight = cell.isBold() ? ' font-weight="bold"' : '';
  const opacity = cell.isDim() ? ' opacity=".6"' : '';
  return cell.isInverse()
    ? { style: `fill="${BACKGROUND}"${weight}`, box: color }
    : { style: `fill="${color}"${weight}${opacity}` };
}

/** Each run of one look is stretched to its cells, so that columns line up in any font. */
function rowSvg(line, row) {
  const runs = [];
  for (let column = 0; column < COLUMNS; column++) {
    const cell = line.getCell(column);
    const [{ style, box }, last] = [look(cell), runs.at(-1)];
    if (last?.style === style && last.box === box) last.text += cell.getChars() || ' ';
    else runs.push({ style, box, column, text: cell.getChars() || ' ' });
  }
  const y = TITLE_BAR + (row + 1) * LINE;
  const pixels = (cells) => Number((cells * CELL).toFixed(1));
  const runSvg = ({ style, box, column, text }) => {
    const [word, start] = [text.trim(), column + text.search(/\S/)];
    const behind = box
      ? `<rect x="${pixels(column)}" y="${y - 13}" width="${pixels(text.length)}" height="${LINE - 1}" fill="${box}"/>`
      : '';
    const letters = `<text x="${pixels(start)}" y="${y}" textLength="${pixels(word.length)}" ${style}>${escapeText(word).replaceAll(' ', '\u00a0')}</text>`;
    return word && behind + letters;
  };
  return runs.map(runSvg).join('');
}

/** Every row that was ever on the screen, with when it came and went. */
async function record(folder, command) {
  const terminal = new xterm.Terminal({ cols: COLUMNS, rows: MOST_ROWS, allowProposedApi: true });
  const { NO_COLOR, GITHUB_ACTIONS, ...inherited } = process.env;
  const env = { ...inherited, SHELL: '/bin/sh', TERM: 'xterm-256color', PARALANE: BIN };
  const shell = `stty cols ${COLUMNS} rows ${MOST_ROWS}; paralane() { node "$PARALANE" "$@"; }; ${command}`;
  const child = spawn('script', ['-qc', shell, '/dev/null'], { cwd: folder, env });
  const [sightings, current, startedAt] = [[], [], performance.now()];
  terminal.write(`\x1b[2m$\x1b[0m ${command}\r\n`);
  for await (const bytes of child.stdout) {
    await new Promise((resolve) => terminal.write(bytes, resolve));
    const at = performance.now() - startedAt;
    for (let row = 0; row < MOST_ROWS; row++) {
      const svg = rowSvg(terminal.buffer.active.getLine(terminal.buffer.active.baseY + row), row);
      if (svg === current[row]?.svg) continue;
      if (current[row]) current[row].untilMs = at;
      current[row] = { svg, row, fromMs: at };
      if (svg) sightings.push(current[row]);
    }
  }
  return { sightings, runMs: performance.now() - startedAt };
}

const { sightings, runMs } = await record(...process.argv.slice(2));
const loopMs = STILL_MS + runMs;
const share = (ms) => ((STILL_MS + ms) / loopMs).toFixed(4);

/** A viewer that can't animate sees the rows that stayed. */
function timed({ svg, fromMs, untilMs }) {
  const stays = untilMs === undefined;
  const [values, times] = stays
    ? ['visible;hidden;visible', [0, fromMs]]
    : ['hidden;visible;hidden', [fromMs, untilMs]];
  const timing = `calcMode="discrete" keyTimes="0;${times.map(share).join(';')}" dur="${Math.round(loopMs)}ms" repeatCount="indefinite"`;
  return `<g${stays ? '' : ' visibility="hidden"'}><animate attributeName="visibility" values="${values}" ${timing}/>${svg}</g>`;
}

const width = Math.round(COLUMNS * CELL + 2 * MARGIN);
const height = TITLE_BAR + (Math.max(...sightings.map(({ row }) => row)) + 1) * LINE + MARGIN;
const buttons = [0, 1, 2].map((i) => `<circle cx="${MARGIN + 5 + 18 * i}" cy="18" r="5" fill="${COLORS[0]}"/>`);
console.log(`<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="img">
<title>A recording of: ${escapeText(process.argv[3])}</title>
<rect width="100%" height="100%" rx="10" fill="${BACKGROUND}"/>${buttons.join('')}
<g transform="translate(${MARGIN})" font-family="ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace" font-size="13">
${sightings.map(timed).join('\n')}
</g>
</svg>`);
