const ENTITIES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#39;',
  '\t': '&#9;',
  '\n': '&#10;',
  '\r': '&#13;',
};

/** XML 1.0 can't hold these even as references. */
const UNREPRESENTABLE = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

function escapeWith(special: RegExp, text: string): string {
  return text
    .replace(UNREPRESENTABLE, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`)
    .replace(special, (char) => ENTITIES[char] ?? char);
}

/** Any text as the content of an XML or HTML element. */
export function escapeText(text: string): string {
  return escapeWith(/[&<>"']/g, text);
}

/** Any text as a quoted attribute value, where a parser would turn bare line ends into spaces. */
export function escapeAttribute(text: string): string {
  return escapeWith(/[&<>"'\t\n\r]/g, text);
}
