// The text of PHPUnit projects for a sandbox.
import { spawnSync } from 'node:child_process';

/** The major version of the PHPUnit on the PATH. */
export const MAJOR = Number(
  /PHPUnit (\d+)/.exec(spawnSync('phpunit', ['--version'], { encoding: 'utf8' }).stdout)?.[1],
);

/** A test class. `trace($value)` comes from the bootstrap of PROJECT. */
export function phpClass(name, body, { pragma, top = '', parent = 'PHPUnit\\Framework\\TestCase' } = {}) {
  return `<?php\n${pragma ? `// ${pragma}` : ''}\n${top}\nclass ${name} extends ${parent} {\n${body}\n}\n`;
}

/** tests/<name>Test.php for each entry of names and class bodies. */
export function testFiles(bodies, folder = 'tests') {
  const entry = ([name, body]) => [`${folder}/${name}Test.php`, phpClass(`${name}Test`, ...[body].flat())];
  return Object.fromEntries(Object.entries(bodies).map(entry));
}

export function phpunitXml(
  attributes = '',
  inner = '<testsuite name="all"><directory>tests</directory></testsuite>',
  more = '',
) {
  return `<?xml version="1.0"?>\n<phpunit bootstrap="bootstrap.php" ${attributes}><testsuites>${inner}</testsuites>${more}</phpunit>\n`;
}

export const PASSES = 'function testIt() { $this->assertTrue(true); }';

export const PROJECT = {
  'phpunit.xml': phpunitXml(),
  'bootstrap.php': `<?php
function trace($value) { file_put_contents(getenv('TRACE'), json_encode($value) . "\\n", FILE_APPEND); }
spl_autoload_register(function ($class) { is_file($file = __DIR__ . "/src/$class.php") && require $file; });
`,
};

export const SIGN = `<?php
class Sign {
  static function of($n) {
    if ($n > 0) {
      return 'positive';
    }
    return $n < 0 ? 'negative' : 'zero';
  }
  static function unused() {
    return 'never';
  }
}
`;

/** An annotation for PHPUnit 9, and its attribute for later versions. */
export function meta(name, value) {
  const attribute = `PHPUnit\\Framework\\Attributes\\${name[0].toUpperCase()}${name.slice(1)}`;
  return `/** @${name} ${value ?? ''} */ #[${attribute}(${value ? `'${value}'` : ''})]\n`;
}

const SPAWN = `trace(['pid' => (int) exec('sleep 600 >/dev/null 2>&1 & echo $!')]);`;

/** The behaviours of chaos.test.js. Those that are missing here do nothing but pass. */
const CHAOS = {
  sleeps: 'usleep(30000);',
  taints: `$GLOBALS['left'] = 1; putenv('LEFT=1');`,
  printsBytes: `fwrite(STDOUT, "\\xff\\x00\\x1b\\n");`,
  leavesChild: SPAWN,
  locks: `mkdir('held'); usleep(20000); rmdir('held');`,
  fails: '$this->fail();',
  throwsOdd: `throw new Error("\\xff");`,
  throwsInDescribe: `throw new Exception('in a test');`,
  rejectsLate: `register_shutdown_function(function () { throw new Exception('too late'); });`,
  exits: `${SPAWN} exit(0);`,
  killsItself: `${SPAWN} posix_kill(getmypid(), 9);`,
  isKilled: `trace(['pid' => getmypid(), 'kill' => true]); sleep(600);`,
  hangs: `${SPAWN} sleep(600);`,
  spins: 'for (;;);',
};

export function chaosFile(name, behaviour, pragma) {
  const top = `trace(['pid' => getmypid()]); ${behaviour === 'throwsAtLoad' ? 'throw new Exception();' : ''}`;
  const second = `function testSecond() { ${CHAOS[behaviour] ?? ''} $this->assertTrue(true); }`;
  return phpClass(name, `${PASSES} ${second}`, { pragma, top });
}
