// The options of PHPUnit that paralane can't simply hand to every process.

/**
 * What happens to an option in the `test` script:
 * - `read`: paralane applies it, or needs none of it.
 * - `left-out`: it writes a file or can change the exit code, so the recap names it.
 * - `whole`: it makes PHPUnit do something else than run its tests, so the command runs as it is written.
 */
type InScript = 'read' | 'left-out' | 'whole';

/** After `--`, the option is refused with this hint. */
type Row = readonly [name: string, { readonly inScript: InScript; readonly hint: string }];

const rows = (inScript: InScript, names: string, hint: (name: string) => string): Row[] =>
  names.split(' ').map((name) => [name.length === 1 ? `-${name}` : `--${name}`, { inScript, hint: hint(name) }]);

export const SPECIAL_OPTIONS = new Map([
  ...rows('read', 'c', () => "Use paralane's own -c."),
  ...rows('read', 'configuration testsuite exclude-testsuite test-suffix', (name) => `Use paralane's own --${name}.`),
  ...rows('read', 'teamcity testdox testdox-summary compact', () => 'Use --reporter=spec.'),
  ...rows('read', 'cache-directory coverage-cache cache-result-file', () => 'Each pipeline has a cache of its own.'),
  ...rows('left-out', 'repeat', () => "Use paralane's own --repeat."),
  ...rows('left-out', 'retry', () => 'Use --retries.'),
  ...rows(
    'left-out',
    'coverage-clover coverage-cobertura coverage-crap4j coverage-html coverage-php coverage-text coverage-xml',
    (name) => `Use: paralane coverage --${name.slice('coverage-'.length)}`,
  ),
  ...rows('left-out', 'coverage-openclover', () => 'Use: paralane coverage --clover'),
  ...rows('left-out', 'log-junit log-teamcity log-otr', () => 'Use --junit or --json.'),
  ...rows('left-out', 'log-events-text log-events-verbose-text', () => 'Use --junit or --json.'),
  ...rows('left-out', 'testdox-html testdox-text testdox-xml', () => 'Use --reporter=spec.'),
  ...rows('whole', 'list-groups list-suites list-tests', () => 'Use: paralane list'),
  ...rows('whole', 'list-test-files list-test-ids list-tests-xml', () => 'Use: paralane list'),
  ...rows('whole', 'test-files-file', () => 'Name the files before "--".'),
  ...rows(
    'whole',
    'h help version atleast-version check-version check-php-configuration generate-configuration generate-baseline ' +
      'migrate-configuration validate-configuration warm-coverage-cache dump-xdebug-filter',
    () => 'Run it with PHPUnit itself.',
  ),
]);

/** PHPUnit 9 takes these, but paralane loads the files and takes the results itself. */
export const WITHOUT_EFFECT = ['--printer', '--loader'];

/** The options that paralane reads, and passes on in a form of its own. */
export const TAKEN_OVER =
  /^--(bootstrap|prepend|coverage-filter|whitelist|no-(configuration|coverage|logging|output))$/;

/** The options whose value may be the next argument. */
export const TAKES_VALUE =
  /^(-[cd]|--(atleast-version|bootstrap|cache-(directory|result-file)|columns|configuration|coverage-(?!text).+|covers|default-time-limit|diff-context|dump-xdebug-filter|(exclude-)?(filter|group|testsuite)|extensions?|(use|generate)-baseline|include-path|list-tests-xml|loader|log-.+|order-by|prepend|printer|random-order-seed|repeat|requires-php-extension|retry|run-test-id|test-(suffix|files-file|id-filter-file)|testdox-(?!summary).+|uses|whitelist))$/;
