// @requires-command phpunit
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sandbox } from '../../support/sandbox.js';
import { PASSES, PROJECT, phpunitXml, testFiles } from './sources.js';

const NS = 'EliasHaeussler\\PHPUnitAttributes';
const USE = `use ${NS}\\Attribute\\{RequiresClass, RequiresPackage as Needs}; use ${NS}\\Enum\\OutcomeBehavior;`;
const ABSENT = `Needs('acme/absent')`;

/** What comes before the class, and what becomes of the file. */
const CASES = {
  Present: [`${USE} #[Needs('acme/*', '^2.1'), RequiresClass(Thing::class)]`, undefined],
  Provided: [`${USE} #[Needs('psr/log-implementation')]`, undefined],
  TooOld: [`${USE} #[Needs(versionRequirement: '>= 3', package: "acme/log",)]`, 'skipped'],
  Grouped: [`${USE} #[Other([1, [2]], 'a, b'), ${ABSENT}] final`, 'skipped'],
  Qualified: [`namespace App; use ${NS} as A; #[A\\Attribute\\RequiresPackage('acme/absent', null)]`, 'skipped'],
  Relative: [`namespace App; #[\\${NS}\\Attribute\\RequiresClass(Thing::class, 'it\\'s needed')]`, 'failed'],
  Overrides: [`${USE} #[RequiresClass('Absent', outcomeBehavior: OutcomeBehavior::Skip)]`, 'skipped'],
  Fails: [`${USE} #[Needs('acme/absent', null, null, OutcomeBehavior::Fail)]`, 'failed'],
  Foreign: [`#[RequiresPackage('acme/absent')]`, undefined],
  Commented: [`${USE} /* #[${ABSENT}] */ $text = "#[${ABSENT}] {$text}";`, undefined],
  OnHelper: [`${USE} #[${ABSENT}] class Helper {}`, undefined],
  OnFunction: [`${USE} #[${ABSENT}] function helper() {}`, undefined],
  Computed: [`${USE} #[Needs('acme/' . 'absent'), Needs(self::NAME), Needs('acme/log', 'no range')]`, undefined],
};

test("a test class's attributes count as pragmas, where phpunit.xml registers their extension", async (t) => {
  const extension = `<extensions><bootstrap class="${NS}\\PHPUnitAttributesExtension">
    <parameter name="handleMissingClasses" value="fail"/></bootstrap></extensions>`;
  const box = sandbox(t, {
    ...PROJECT,
    'phpunit.xml': phpunitXml('', undefined, extension),
    'src/Thing.php': '<?php class Thing {}',
    'vendor/composer/installed.json': {
      packages: [{ name: 'acme/log', version: 'v2.4.0', provide: { 'psr/log-implementation': '1.0' } }],
    },
    ...testFiles(Object.fromEntries(Object.entries(CASES).map(([name, [top]]) => [name, [PASSES, { top }]]))),
  });
  async function listed() {
    const { code, output } = await box.start(['list', '--json=list.json']).ended;
    assert.equal(code, 0, output);
    return new Map(JSON.parse(box.read('list.json')).files.map((file) => [file.path.slice(6, -8), file]));
  }
  const files = await listed();
  for (const [name, [, outcome]] of Object.entries(CASES)) assert.equal(files.get(name).outcome, outcome, name);
  assert.match(files.get('Relative').reason, /^it's needed: requires class App\\Thing/);

  box.write({ 'phpunit.xml': phpunitXml() });
  assert.ok([...(await listed()).values()].every(({ outcome }) => outcome === undefined));
});
