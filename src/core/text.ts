/** Decodes a user's file: UTF-8 or UTF-16 of either order, with or without a byte-order mark. */
export function decodeText(bytes: Buffer): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return new TextDecoder('utf-16le').decode(bytes);
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return new TextDecoder('utf-16be').decode(bytes);
  // A TextDecoder is slow to make, and UTF-8 needs none.
  return bytes.toString('utf8', first === 0xef && second === 0xbb && bytes[2] === 0xbf ? 3 : 0);
}

export function plural(count: number, noun: string, many = `${noun}s`): string {
  return `${count} ${count === 1 ? noun : many}`;
}

export function formatDuration(ms: number): string {
  if (ms < 1000) return `${Math.round(ms)}ms`;
  if (ms < 59_950) return `${Number((ms / 1000).toFixed(1))}s`;
  const seconds = Math.round(ms / 1000);
  return `${Math.floor(seconds / 60)}m${seconds % 60 ? ` ${seconds % 60}s` : ''}`;
}

const quoteForSh = (arg: string): string => (/^[\w@+=:,./-]+$/.test(arg) ? arg : `'${arg.replaceAll("'", `'\\''`)}'`);

/**
 * Quotes for cmd.exe, and for the C runtime that splits the line after it. Backslashes are special only before a quote.
 * cmd.exe expands `%NAME%` even between quotes, so the first `%` is escaped outside them.
 */
function quoteForCmd(arg: string): string {
  if (/^[\w+=:./-]+$/.test(arg)) return arg;
  const escaped = arg.replace(/(\\*)("|%(?=[^%]+%)|$)/g, (_, slashes: string, next: string) => {
    return slashes + slashes + (next === '%' ? '"^%"' : next + next);
  });
  return `"${escaped}"`;
}

/** Joins arguments into a line for the system's shell, which the user can paste too. */
export function commandLine(args: readonly string[], platform: string = process.platform): string {
  return args.map(platform === 'win32' ? quoteForCmd : quoteForSh).join(' ');
}

/** Hides the user and password of every URL in a text. Both go, as a token is often written in the user's place. */
export function withoutPasswords(text: string): string {
  // People leave any character unencoded in a password, so the match extends to the last @ before a space.
  return text.replace(/(?<!\bfile):\/\/\S*@/g, '://***@');
}
