/** A `sourceMappingURL` comment that only comments follow, which rules out the same words in a string. */
const REFERENCE = /^\/[/*][#@] sourceMappingURL=([^\n'"`]+?)\s*(?:\*\/)?\s*(?:\n\s*\/\/.*\s*)*$/;

/** What a script's last `sourceMappingURL` comment refers to. */
export function mapReference(text: string): string | undefined {
  const at = text.lastIndexOf('sourceMappingURL=');
  return at < 4 ? undefined : REFERENCE.exec(text.slice(at - 4))?.[1];
}
