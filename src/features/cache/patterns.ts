import { createRequire } from 'node:module';
import type { Config } from '../../config/config.js';

const picomatch = (): typeof import('picomatch') => createRequire(import.meta.url)('picomatch');
const plain = (glob: string): string => glob.replace(/^\.\/|\/+$/g, '');

export type Matcher = (name: string) => boolean;

/** For paths from the root. A pattern that names a folder covers all that is in it. */
export function matcherOf(globs: readonly string[]): Matcher {
  if (globs.length === 0) return () => false;
  const matches = picomatch()(
    globs.map(plain).flatMap((glob) => [glob, `${glob}/**`]),
    { dot: true },
  );
  return (name) => matches(name);
}

/**
 * Gives a function that finds the test files for a source by `watch.map`, or `undefined` where no pattern matches it.
 * In a test pattern, `$1` stands for what the first wildcard of the source pattern matched, and so on.
 */
export function mapperOf(map: Config['watch']['map']): (source: string) => Matcher | undefined {
  const rules = Object.entries(map).map(([glob, tests]) => ({
    covers: matcherOf([glob]),
    wildcards: picomatch().makeRe(plain(glob), { dot: true, capture: true, fastpaths: false }),
    tests,
  }));
  return (source) => {
    const matching = rules.filter(({ covers }) => covers(source));
    const globs = matching.flatMap(({ wildcards, tests }) => {
      const parts = wildcards.exec(source);
      const fill = (_: string, number: string): string => (parts?.[Number(number)] ?? '').replace(/[^\w/.-]/g, '\\$&');
      return tests.map((glob) => glob.replace(/\$([1-9])/g, fill).replace(/\/{2,}/g, '/'));
    });
    return matching.length > 0 ? matcherOf(globs) : undefined;
  };
}
