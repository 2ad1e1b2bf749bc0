/** Only comments may follow it, so the same words in a string are not taken for it. */
const REFERENCE = /^\/[/*][#@] sourceMappingURL=([^\n'"`]+?)\s*(?:\*\/)?\s*(?:\n\s*\/\/.*\s*)*$/;

/** What a script's last `sourceMappingURL` comment refers to. */
export function mapReference(text: string): string | undefined {
  const at = text.lastIndexOf('sourceMappingURL=');
  return at < 4 ? undefined : REFERENCE.exec(text.slice(at - 4))?.[1];
}
