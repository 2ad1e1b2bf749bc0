// @requires-command phpunit
// Every option and config key of PHPUnit 9.5 to 13.3, by what paralane does about it.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { test } from 'node:test';
import { findEntry } from '#src/runners/phpunit/install.js';
import { findLeftOut } from '#src/runners/phpunit/left-out.js';
import { readOptions } from '#src/runners/phpunit/options.js';
import { CannotSplit } from '#src/runners/refuse.js';
import { sandbox } from '../../support/sandbox.js';
import { MAJOR, PASSES, PROJECT, phpunitXml, testFiles } from './sources.js';

const words = (text) => text.trim().split(/\s+/);
const each = (prefixes, names) => words(prefixes).flatMap((prefix) => words(names).map((name) => prefix + name));
const ISSUES = `all-issues deprecation self-deprecation direct-deprecation indirect-deprecation phpunit-deprecation
  phpunit-notice phpunit-warning empty-test-suite incomplete notice risky skipped warning`;

/** A name that ends in = takes a value. */
const OPTIONS = {
  /** Every process gets it. */
  forwarded: [
    ...each('fail-on- do-not-fail-on-', ISSUES),
    ...each('stop-on-', 'defect deprecation error failure incomplete notice risky skipped warning'),
    ...each('display-', 'all-issues deprecations errors incomplete notices skipped warnings'),
    ...each('display-phpunit-', 'deprecations notices'),
    ...words(`all filter= exclude-filter= group= exclude-group= covers= uses= requires-php-extension= run-test-id=
      test-id-filter-file= order-by= random-order random-order-seed= reverse-order resolve-dependencies
      ignore-dependencies process-isolation globals-backup static-backup strict-coverage strict-global-state
      disallow-test-output disallow-resource-usage disallow-todo-tests enforce-time-limit default-time-limit=
      dont-report-useless-tests do-not-report-useless-tests use-baseline= ignore-baseline include-path= extension=
      extensions= no-extensions disable-coverage-ignore disable-coverage-targeting require-coverage-contribution
      path-coverage branch-coverage cache-result do-not-cache-result record-test-run-history
      do-not-record-test-run-history warn-when-php-is-not-configured-for-development
      do-not-warn-when-php-is-not-configured-for-development colors columns= debug verbose stderr reverse-list
      no-interaction no-progress no-results diff-context= with-telemetry testdox-group= testdox-exclude-group=
      only-summary-for-coverage-text show-uncovered-for-coverage-text exclude-source-from-xml-coverage
      include-git-information without-class-view without-file-view`),
  ],
  /** Paralane applies it, wherever it is given. */
  applied: words('bootstrap= prepend= coverage-filter= whitelist= no-configuration no-coverage no-logging no-output'),
  /** Paralane applies it from the script, or has its own display or cache. After `--`, it is refused. */
  replaced: words(`configuration= testsuite= exclude-testsuite= test-suffix= teamcity testdox testdox-summary compact
    cache-directory= cache-result-file= coverage-cache=`),
  /** The recap names it. After `--`, it is refused. */
  named: [
    ...each('coverage-', 'clover= cobertura= crap4j= html= openclover= php= text xml='),
    ...each('log-', 'junit= teamcity= otr= events-text= events-verbose-text='),
    ...words('testdox-html= testdox-text= testdox-xml= repeat= retry='),
  ],
  /** The recap names it, wherever it is given. */
  namedAnywhere: words('printer= loader='),
  /** The script's command runs whole. After `--`, it is refused. */
  whole: words(`list-groups list-suites list-tests list-test-files list-test-ids list-tests-xml= test-files-file= help
    version atleast-version= check-version check-php-configuration generate-configuration generate-baseline=
    migrate-configuration validate-configuration warm-coverage-cache dump-xdebug-filter=`),
};

/** The keys of phpunit.xml that the recap names. Each process reads that file itself, so all other keys hold. */
const NAMED_KEYS = [...each('<logging>', '<junit> <teamcity> <testdoxHtml>'), ...each('<coverage>', '<clover> <html>')];
const REPORTS = `<logging><junit outputFile="a"/><teamcity outputFile="b"/><testdoxHtml outputFile="c"/></logging>
  <coverage><report><clover outputFile="d"/><html outputDirectory="e"/></report></coverage>`;

const argsOf = (name) => (name.endsWith('=') ? [`--${name.slice(0, -1)}`, 'value'] : [`--${name}`]);
const read = (script, passThrough = [], program = 'phpunit') =>
  readOptions(
    { script: { program, args: script }, passThrough },
    { root: '/', passThrough: [], testSuffix: [], stopOn: [] },
  );

test('each option is honoured, refused by name or named in the recap', () => {
  for (const [kind, names] of Object.entries(OPTIONS)) {
    for (const args of names.map(argsOf)) {
      const [flag] = args;
      if (['replaced', 'named', 'whole'].includes(kind)) assert.throws(() => read([], args), new RegExp(flag));
      else read([], args);
      if (kind === 'whole') {
        assert.throws(() => read(args), CannotSplit, flag);
        continue;
      }
      const options = read(args);
      assert.deepEqual(options.paths, [], flag);
      assert.deepEqual(findLeftOut(options, {}), kind.startsWith('named') ? [`PHPUnit's ${flag}`] : []);
      if (kind === 'forwarded') assert.ok(options.args.includes(args.join('=')), flag);
    }
  }
  assert.throws(() => read([], [], 'pest'), CannotSplit);
  assert.equal(read(['-cother.xml']).configFile, '/other.xml');
});

test('the table has every option of the installed PHPUnit', () => {
  const script = `require $argv[1]; $class = new ReflectionClass(PHPUnit\\TextUI\\CliArguments\\Builder::class);
    echo implode(' ', $class->getConstant('LONG_OPTIONS'));`;
  const listed = execFileSync(process.env.PHP_BINARY ?? 'php', ['-r', script, findEntry('/')], { encoding: 'utf8' });
  const known = Object.values(OPTIONS).flat();
  const unknown = words(listed).filter((name) => !known.includes(name.replace('==', '')));
  assert.deepEqual(unknown, []);
});

test("phpunit.xml's reports and extensions are named, unless the script turns them off", {
  skip: MAJOR > 9,
}, async (t) => {
  const listener = '<listeners><listener class="Timing"/></listeners>';
  const box = sandbox(t, {
    ...PROJECT,
    ...testFiles({ A: PASSES }),
    'src/Timing.php': `<?php class Timing implements PHPUnit\\Framework\\TestListener {
      use PHPUnit\\Framework\\TestListenerDefaultImplementation; }`,
    'phpunit.xml': phpunitXml('', undefined, REPORTS + listener),
    'package.json': { scripts: { test: 'phpunit --log-junit junit.xml' } },
  });
  const { report, output } = await box.run();
  const named = NAMED_KEYS.map((key) => `phpunit.xml's ${key}`);
  assert.deepEqual(report.leftOut, ["PHPUnit's --log-junit", ...named, "the whole run's results for Timing"]);
  assert.match(output, /--log-junit.*--whole-script/s);
  const project = { outputs: NAMED_KEYS, extensions: [{ name: 'Timing' }] };
  assert.deepEqual(findLeftOut(read(['--no-logging', '--no-coverage', '--no-extensions']), project), []);
  for (const [args, env] of [[['--whole-script']], [[], { SYMFONY_DEPRECATIONS_HELPER: 'generateBaseline=true' }]]) {
    assert.deepEqual((await box.run(args, { env })).outcomes, { 'phpunit --log-junit junit.xml': 'passed' });
  }
  assert.ok(box.has('junit.xml'));
});

test('a project of Pest runs whole, and its exit code counts', async (t) => {
  const box = sandbox(t, { ...PROJECT, 'tests/Pest.php': '', 'vendor/bin/pest': `<?php echo 'it failed'; exit(1);` });
  assert.deepEqual((await box.run([], { exit: 1 })).outcomes, { 'php vendor/bin/pest': 'failed' });
});
