import { createRequire } from 'node:module';
import type { ParserPlugin } from '@babel/parser';
import type { File } from '@babel/types';

/** TypeScript's `<T>value` and JSX can't both be on, and Flow's syntax overlaps with either. */
function dialectsOf(name: string): ParserPlugin[][] {
  const typescript: ParserPlugin[] = ['typescript', 'decorators-legacy', 'decoratorAutoAccessors'];
  if (/\.[cm]?ts$/.test(name)) return [typescript, ['typescript', 'decorators', 'decoratorAutoAccessors']];
  if (name.endsWith('.tsx')) return [[...typescript, 'jsx']];
  return [['jsx', 'decorators', 'decoratorAutoAccessors'], ['jsx', 'flow', 'decorators-legacy'], typescript];
}

/** The syntax tree of JavaScript or TypeScript, or `undefined` for any other language. */
export function parseSource(name: string, text: string): File | undefined {
  // `import` would first scan this large CommonJS file for its exports.
  const { parse } = createRequire(import.meta.url)('@babel/parser') as typeof import('@babel/parser');
  for (const dialect of dialectsOf(name)) {
    try {
      return parse(text, {
        sourceType: 'unambiguous',
        plugins: [...dialect, 'deprecatedImportAssert'],
        attachComment: /\b(?:istanbul|[cv]8|node:coverage)\s+ignore/.test(text),
        errorRecovery: true,
        allowReturnOutsideFunction: true,
        allowAwaitOutsideFunction: true,
      });
    } catch {
      // A syntax error means that this is the wrong dialect.
    }
  }
  return undefined;
}
