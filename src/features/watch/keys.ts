import readline from 'node:readline';

export interface KeyActions {
  all(): void;
  failed(): void;
  updateSnapshots(): void;
  /** Empty text removes the filter. */
  filter(of: 'path' | 'name', text: string): void;
  /** Gets the text of the filter that is being typed, and `undefined` when the typing is over. */
  typing(line: { readonly of: 'path' | 'name'; readonly text: string } | undefined): void;
  quit(): void;
}

export const KEYS: readonly (readonly [key: string, does: string])[] = [
  ['a', 'all'],
  ['f', 'failed'],
  ['p', 'filter by path'],
  ['t', 'filter by test name'],
  ['u', 'update snapshots'],
  ['q', 'quit'],
];

const FILTER_KEYS: Readonly<Record<string, 'path' | 'name'>> = { p: 'path', '/': 'path', t: 'name' };

/** Returns a function that takes each key as readline reports it. */
function keyHandler(actions: KeyActions): (typed: string | undefined, key: readline.Key) => void {
  let line: { readonly of: 'path' | 'name'; readonly text: string } | undefined;
  const show = (next: typeof line): void => {
    line = next;
    actions.typing(next);
  };
  return (typed = '', { name, ctrl, meta }) => {
    const isEnter = name === 'return' || name === 'enter';
    if (line) {
      const { of, text } = line;
      if (isEnter || name === 'escape') show(undefined);
      else if (name === 'backspace') show({ of, text: [...text].slice(0, -1).join('') });
      else if (ctrl && name === 'u') show({ of, text: '' });
      else if (!ctrl && !meta && typed >= ' ') show({ of, text: text + typed });
      if (isEnter) actions.filter(of, text.trim());
      return;
    }
    const of = FILTER_KEYS[typed];
    if (of) show({ of, text: '' });
    else if (typed === 'a') actions.all();
    else if (typed === 'f') actions.failed();
    else if (typed === 'u' && !ctrl) actions.updateSnapshots();
    else if (typed === 'q' || (ctrl && name === 'd')) actions.quit();
  };
}

/** Reads keys from a terminal or a pipe, until the function that it returns is called. */
export function readKeys(stdin: NodeJS.ReadStream, actions: KeyActions): () => void {
  const handle = keyHandler(actions);
  const setRaw = (isRaw: boolean): unknown => stdin.isTTY && stdin.setRawMode(isRaw);
  // In raw mode the terminal sends no signals.
  const onKey = (typed: string | undefined, key: readline.Key): void => {
    if (key.ctrl && key.name === 'c') {
      process.emit('SIGINT', 'SIGINT');
    } else if (key.ctrl && key.name === 'z' && process.platform !== 'win32') {
      setRaw(false);
      process.once('SIGCONT', () => setRaw(true)).kill(0, 'SIGTSTP');
    } else {
      handle(typed, key);
    }
  };
  // A terminal that has gone sends SIGHUP too.
  stdin.on('error', () => {});
  readline.emitKeypressEvents(stdin);
  setRaw(true);
  stdin.on('keypress', onKey);
  return () => {
    stdin.off('keypress', onKey).pause();
    setRaw(false);
  };
}
