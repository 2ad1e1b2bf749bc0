/** The runners' options that choose among a file's tests, or among the projects that run it. */
const LONG_NAMES =
  `test-only test-name-pattern test-skip-pattern grep fgrep invert testNamePattern filter exclude-filter
  group exclude-group covers uses match only project selectProjects ignoreProjects tagsFilter tags-filter`.split(/\s+/);

const isTestFilter = (arg: string): boolean =>
  /^-[tgfim]/.test(arg) || LONG_NAMES.includes(arg.slice(2).replace(/=.*/s, ''));

/** Splits the options for a runner into those that choose among a file's tests, with their values, and the rest. */
export function splitTestFilters(args: readonly string[]): { filters: string[]; others: string[] } {
  const split = { filters: [] as string[], others: [] as string[] };
  let isFilter = false;
  for (const arg of args) {
    if (arg.startsWith('-')) isFilter = isTestFilter(arg);
    split[isFilter ? 'filters' : 'others'].push(arg);
  }
  return split;
}
