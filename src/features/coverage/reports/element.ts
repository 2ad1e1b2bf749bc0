import { escapeAttribute, escapeText } from '../../../core/xml.js';

/** An XML element as its lines, not yet indented. */
export type Element = readonly string[];

type Attributes = Readonly<Record<string, string | number | undefined>>;

export function element(
  name: string,
  attributes: Attributes = {},
  content: string | number | readonly Element[] = [],
): Element {
  let open = name;
  for (const [key, value] of Object.entries(attributes)) {
    if (value !== undefined) open += ` ${key}="${typeof value === 'number' ? value : escapeAttribute(value)}"`;
  }
  if (typeof content !== 'object') return [`<${open}>${escapeText(String(content))}</${name}>`];
  if (content.length === 0) return [`<${open}/>`];
  return [`<${open}>`, ...content.flat().map((line) => `  ${line}`), `</${name}>`];
}

export function xmlDocument(root: Element): string {
  return `<?xml version="1.0" encoding="UTF-8"?>\n${root.join('\n')}\n`;
}
