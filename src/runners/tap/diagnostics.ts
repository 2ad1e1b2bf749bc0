// The YAML below a failed point. Producers write values that are no valid YAML, so only its outline is read.
import type { TestError } from '../../core/results.js';

const indentOf = (line: string): number => line.search(/\S|$/);

function unquoted(value: string): string {
  if (/^'.*'$/s.test(value)) return value.slice(1, -1).replaceAll("''", "'");
  try {
    return value.startsWith('"') ? String(JSON.parse(value)) : value;
  } catch {
    return value;
  }
}

/** The text under each key of the YAML's outermost level. */
function fieldsOf(lines: readonly string[]): Map<string, string> {
  const depth = indentOf(lines.find((line) => line.trim()) ?? '');
  const blocks = new Map<string, string[]>();
  let block: string[] = [];
  for (const line of lines) {
    const [, key, value] = (indentOf(line) === depth && /^\s*(\w+):\s*(.*)$/s.exec(line)) || [];
    if (key) {
      block = /^([|>][+-]?)?$/.test(value as string) ? [] : [value as string];
      blocks.set(key, block);
    } else block.push(line.slice(Math.min(indentOf(line), depth + 2)));
  }
  return new Map([...blocks].map(([key, text]) => [key, text.join('\n').trimEnd()]));
}

/** The failure's stack in V8's form. node-tap leaves the word "at" out of its frames. */
function stackOf(fields: ReadonlyMap<string, string>, message: string): string | undefined {
  const stack = fields.get('stack') || (fields.get('at')?.includes('\n') ? undefined : fields.get('at'));
  if (!stack || /^\s+at /m.test(stack)) return stack;
  return [message, ...stack.split('\n').map((frame) => `    at ${frame.trim()}`)].join('\n');
}

export function errorOf(description: string, lines: readonly string[]): TestError {
  const fields = fieldsOf(lines);
  const first = (...keys: string[]): string | undefined => keys.map((key) => fields.get(key)).find((text) => text);
  const stated = first('message', 'error');
  const headline = stated ? unquoted(stated) : description || 'not ok';
  const [expected, actual] = [first('expected', 'wanted', 'expect'), first('actual', 'found', 'got')];
  const comparison = expected !== undefined && actual !== undefined && expected !== actual ? { expected, actual } : {};
  const stack = stackOf(fields, headline);
  // Without a stack or a comparison, whatever the producer has said is all there is to go by.
  const rest = stack || comparison.expected || stated ? first('diff') : lines.map((line) => line.trim()).join('\n');
  return { message: [headline, comparison.expected ? '' : rest].filter(Boolean).join('\n'), stack, ...comparison };
}
