import type { Config } from '../../config/config.js';
import {
  compileGlobs,
  escapeGlob,
  globCaptures,
  globMatcher,
  type Matcher,
  normalizeGlob,
} from '../../config/globs.js';

/**
 * Gives a function that finds the test files for a source by `watch.map`, or `undefined` where no pattern matches it.
 * In a test pattern, `$1` stands for what the first wildcard of the source pattern matched, and so on.
 */
export function mapperOf(map: Config['watch']['map'], root: string): (source: string) => Matcher | undefined {
  const exceptions = Object.keys(map).filter((glob) => glob.startsWith('!'));
  const rules = Object.entries(map).map(([glob, tests]) => ({
    covers: globMatcher([glob, ...exceptions], root),
    wildcards: globCaptures(normalizeGlob(glob, root)),
    tests: tests.map((test) => normalizeGlob(test, root)),
  }));
  return (source) => {
    const matching = rules.filter(({ covers }) => covers(source));
    const globs = matching.flatMap(({ wildcards, tests }) => {
      const parts = wildcards.exec(source.normalize());
      const fill = (_: string, number: string): string => escapeGlob(parts?.[Number(number)] ?? '');
      return tests.map((glob) => glob.replace(/\$([1-9])/g, fill).replace(/\/{2,}/g, '/'));
    });
    return matching.length > 0 ? compileGlobs(globs) : undefined;
  };
}
