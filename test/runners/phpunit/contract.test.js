// @requires-command phpunit
import { contract } from '../contract.js';
import { PROJECT, phpClass, SIGN } from './sources.js';

const capitalized = (word) => word[0].toUpperCase() + word.slice(1);

contract({
  runner: 'phpunit',
  files: PROJECT,
  path: (name) => `tests/${capitalized(name)}Test.php`,
  source(name, tests, extra) {
    const methods = Object.entries(tests).map(([test, body]) => `function test${capitalized(test)}() { ${body} }`);
    return phpClass(`${capitalized(name)}Test`, methods.join('\n'), extra);
  },
  statements: {
    pass: '$this->assertTrue(true);',
    fail: `$this->assertSame(1, 2, 'the sum is off');`,
    print: `echo 'said by the test';`,
    tracePipeline: `trace(array_map('getenv', ['PARAUNIT_PIPELINE_NUMBER', 'PIPELINE_COUNT', 'PARAUNIT_PROCESS_UNIQUE_ID']));`,
    exit: 'exit(0);',
    kill: 'posix_kill(getmypid(), 9);',
    spin: 'for (;;);',
    throwOdd: `$odd = new class ("\\xff\\x00") extends Exception { public $self; }; $odd->self = $odd; throw $odd;`,
    printBytes: `fwrite(STDOUT, "\\xff\\x0f\\x00\\x1b\\n");`,
    spawnSleeper: `trace(proc_get_status($GLOBALS['sleeper'] = proc_open(['sleep', '600'], [], $pipes))['pid']);`,
    throwAtLoad: `throw new Exception('while loading');`,
  },
  chunkSizes: [1, 'auto'],
  timeout: '3s',
  nameFilter: '--filter=wanted',
  refused: '--testdox',
  coverage: {
    files: { 'src/Sign.php': SIGN },
    tests: [`$this->assertSame('positive', Sign::of(1));`, `$this->assertSame('zero', Sign::of(0));`],
    source: 'src/Sign.php',
    hit: [5, 7],
    missed: [10],
  },
});
