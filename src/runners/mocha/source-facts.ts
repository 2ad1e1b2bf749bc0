// What the text of a module says about its effect on other files. Parsing every file would cost more than parallel runs
// gain, so patterns are used. A false match only costs time, and run-log.ts catches missed root hooks.

export interface SourceFacts {
  readonly imports: readonly string[];
  /** `run` has `before` or `after` and `test` their `Each` forms; `maybe` has hooks in a function outside any suite. */
  readonly rootHooks?: 'run' | 'test' | 'maybe';
  readonly only: boolean;
  /** The module declares tests as it loads. */
  readonly tests: boolean;
  /** The module calls something as it loads, other than `require` and Mocha's functions. */
  readonly calls: boolean;
  /** The statements that set something up for all later code, such as `global.expect =`. */
  readonly effects: readonly string[];
}

const IMPORT = /\b(?:require\s*\(|import\s*\(?|from)\s*['"]([^'"\n]+)['"]/g;
const STRING_OR_COMMENT =
  /\/\/.*|\/\*[\s\S]*?\*\/|'(?:\\.|[^'\\\n])*'|"(?:\\.|[^"\\\n])*"|`(?:\\[\s\S]|[^`\\])*`|\/(?<=(?:[(,=:[!&|?;{>]|return)\s*\/)(?:\\.|\[(?:\\.|[^\]\\\n])*\]|[^/\\\n[])+\//g;
const OWNER = String.raw`(?<![\w$.])(?:(?:global|globalThis|mocha\w*|Mocha)\.)?`;
const BLOCK = new RegExp(
  String.raw`${OWNER}(?:x?(?:describe|context|it|specify)|suite|test)(?:\.(?:only|skip))?\)?\s*\(`,
  'g',
);
const ONLY = /\b(?:describe|context|it|specify|suite|test)(?:\.only\b|\[['"]only)/;
const EFFECT =
  /^(?:(?:global|globalThis|process\.env)\.[\w$]+\s*=(?!=).*|(?:chai\.)?use\(.*|(?![\s/*]).*(?:\bshould\(\)|['"](?:should|chai\/register-\w+)(?:\.js)?['"]))/gm;
const CALL = /(?<![\w$]|function\s+)(?!(?:require|import|function|if|for|while|switch|catch|async)\b)[\w$]+\s*\(/;

function hookPattern(names: string): RegExp {
  return new RegExp(String.raw`${OWNER}(?<!function\s+)(${names})\)?\s*\((?!\s*[\d)])|=\s*(${names})\s*[;,\n]`, 'g');
}

const BDD = { run: 'before|after', test: 'beforeEach|afterEach' };
const TDD = { run: 'suiteSetup|suiteTeardown', test: 'setup|teardown' };
const HOOKS = { bdd: hookPattern(`${BDD.run}|${BDD.test}`), tdd: hookPattern(`${TDD.run}|${TDD.test}`) };

/** The code less what stands from each match of `opener` to the bracket that closes it. */
function outside(code: string, opener: RegExp, brackets: RegExp): string {
  let kept = '';
  let from = 0;
  for (opener.lastIndex = 0; ; opener.lastIndex = from) {
    const opened = opener.exec(code);
    if (!opened) return kept + code.slice(from);
    brackets.lastIndex = opener.lastIndex;
    for (let depth = 1; depth > 0; ) {
      const bracket = brackets.exec(code)?.[0];
      if (!bracket) return kept + code.slice(from);
      depth += '({'.includes(bracket) ? 1 : -1;
    }
    kept += `${code.slice(from, opened.index)};`;
    from = brackets.lastIndex;
  }
}

/** The code that runs as the module loads, near enough. */
const topLevel = (code: string): string => outside(code, /\{/g, /[{}]/g).replace(/=>.*/g, '');

function hooksIn(code: string, ui: 'bdd' | 'tdd'): string[] {
  return [...code.matchAll(HOOKS[ui])].map(([, called, renamed]) => (called ?? renamed) as string);
}

function rootHooksOf(outsideSuites: string, ui: 'bdd' | 'tdd'): SourceFacts['rootHooks'] {
  const isOwnName = (name: string): boolean =>
    new RegExp(String.raw`\b(?:function|var|let|const)\s+${name}\b`).test(outsideSuites);
  const mochaHooks = (code: string): string[] => hooksIn(code, ui).filter((name) => !isOwnName(name));
  if (mochaHooks(outsideSuites).length === 0) return undefined;
  const certain = mochaHooks(topLevel(outsideSuites));
  if (certain.length === 0) return 'maybe';
  return certain.some((name) => (ui === 'bdd' ? BDD : TDD).run.split('|').includes(name)) ? 'run' : 'test';
}

export function importsOf(text: string): string[] {
  return [...text.matchAll(IMPORT)].map(([, specifier]) => specifier as string);
}

export function declaresTests(text: string): boolean {
  return text.search(BLOCK) >= 0;
}

/** Reads a module's text under Mocha's `ui` option. The costly facts are getters, worked out only when read. */
export function factsOf(text: string, ui: string): SourceFacts {
  const code = (): string => text.replace(STRING_OR_COMMENT, (token) => (/^\/[/*]/.test(token) ? ' ' : '""'));
  const outsideSuites = (): string => outside(code(), BLOCK, /[()]/g);
  const dialect = ui === 'tdd' ? 'tdd' : 'bdd';
  // Under `exports` and the UIs of others, a hook needn't look like a call.
  const mayHideHooks = !['bdd', 'tdd', 'qunit'].includes(ui) && /\b(?:before|after)(?:Each)?\s*[:=(]/.test(text);
  const rootHooks = text.search(HOOKS[dialect]) >= 0 ? rootHooksOf(outsideSuites(), dialect) : undefined;
  return {
    imports: importsOf(text),
    rootHooks: rootHooks ?? (mayHideHooks ? 'maybe' : undefined),
    only: ONLY.test(text) && (ONLY.test(code()) || /\[['"]only/.test(text)),
    effects: text.match(EFFECT) ?? [],
    get tests() {
      return declaresTests(text) && declaresTests(topLevel(code()));
    },
    get calls() {
      return CALL.test(topLevel(outsideSuites()));
    },
  };
}
