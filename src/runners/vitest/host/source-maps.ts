// A transformed module ends in its source map, which is several times as long as the code, and is needed only to map
// a stack trace. So the service leaves each map in a file, and a host reads it once Vitest asks for it.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { withRealBuiltins } from '../../../host/real-builtins.js';

const INLINE_MAP = '\n//# sourceMappingURL=data:application/json;';
const POINTER = '\n//# paralaneSourceMap=';
const SHA1_HEX_LENGTH = 40;
const NON_ASCII = /[^\0-\x7f]/g;

/** Vite 7 decodes a map as Latin-1, which would garble the path of its source. */
function escapeNonAscii(comment: string): string {
  const at = comment.indexOf(',') + 1;
  const json = Buffer.from(comment.slice(at), 'base64').toString();
  const escaped = json.replace(NON_ASCII, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);
  return `${comment.slice(0, at)}${Buffer.from(escaped).toString('base64')}\n`;
}

/** Moves the inline map of the module `id` to a file whose path begins with `prefix`, and returns code that points there. */
export function detachSourceMap(code: string, id: string, prefix: string): string {
  const start = code.lastIndexOf(INLINE_MAP);
  const inline = code.slice(start);
  if (start < 0 || inline.trim().includes('\n')) return code;
  const comment = id.search(NON_ASCII) < 0 ? inline : escapeNonAscii(inline);
  // The pointer is the same in every run, as stored compiled code needs.
  const name = createHash('sha1').update(comment).digest('hex');
  if (!fs.existsSync(prefix + name)) fs.writeFileSync(prefix + name, comment);
  return `${code.slice(0, start)}${POINTER}${name}`;
}

/** Undoes `detachSourceMap`. Code without a pointer is returned as it is. */
export function attachSourceMap(code: string, prefix: string): string {
  const start = code.length - POINTER.length - SHA1_HEX_LENGTH;
  if (!code.startsWith(POINTER, start)) return code;
  return withRealBuiltins(
    () => code.slice(0, start) + fs.readFileSync(prefix + code.slice(-SHA1_HEX_LENGTH), 'latin1'),
  );
}
