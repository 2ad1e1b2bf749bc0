// Random programs, and what V8 counts when they run in this process.
import vm from 'node:vm';
import fc from 'fast-check';
import { Inspector } from '#src/features/coverage/host/inspector.js';

const bit = fc.nat(3).map((index) => `(n & ${1 << index})`);

const { body } = fc.letrec((tie) => {
  const deeper = { maxDepth: 3, depthIdentifier: 'program' };
  const [value, block] = [tie('value'), tie('block')];
  const fill = (template, ...parts) => fc.tuple(...parts).map((texts) => template(...texts));
  return {
    value: fc.oneof(
      deeper,
      bit,
      fill((a, b, c) => `(${a} ? ${b} : ${c})`, value, value, value),
      fill((a, operator, b) => `(${a} ${operator} ${b})`, value, fc.constantFrom('&&', '||', '+'), value),
      fill((a) => `[n, n + 1].map((n) => ${a})[0]`, value),
    ),
    statement: fc.oneof(
      deeper,
      fill((a) => `x = ${a};`, value),
      fill((a, b) => `if (${a}) return ${b};`, bit, value),
      fill((a, b) => `if (${a}) ${b}`, value, block),
      fill((a, b, c) => `if (${a}) ${b} else ${c}`, value, block, block),
      fill((a, b) => `for (let i = 0; i < (n & 3); i++) {\nif (${a}) break;\n${b}\n}`, bit, block),
      fill((a, b, c) => `switch (n & 3) {\ncase 0: ${a}\ncase 1: ${b}\nbreak;\ndefault: ${c}\n}`, block, block, block),
      fill((a, b, c) => `try {\nif (${a}) throw 1;\n${b}\n} catch ${c}`, bit, block, block),
      fill((a, b) => `{ const f = () => ${a};\nif (${b}) f(); }`, block, bit),
    ),
    block: fc.array(tie('statement'), { maxLength: 3 }).map((statements) => `{\n${statements.join('\n')}\n}`),
    body: fc.array(tie('statement'), { minLength: 2, maxLength: 5 }).map((statements) => statements.join('\n')),
  };
});

/** A CommonJS module that exports a function of a number from 0 to 15. */
export const program = body.map((text) => `let x;\nmodule.exports = function run(n) {\n${text}\nreturn x;\n};\n`);
export const inputs = fc.array(fc.nat(15), { maxLength: 4 });

const inspector = new Inspector();
inspector.ask('Profiler.enable');
inspector.ask('Profiler.startPreciseCoverage', { callCount: true, detailed: true });

/** The snapshot of a process that loads the module and calls it with each number. */
export function snapshotOf(file, text, numbers) {
  const module = {};
  const run = vm.compileFunction(text, ['module'], { filename: file });
  run(module);
  for (const number of numbers) module.exports(number);
  const script = inspector
    .ask('Profiler.takePreciseCoverage')
    .result.findLast(({ url }) => url.endsWith('.subject.js'));
  const functions = script.functions.map(({ functionName, isBlockCoverage, ranges }) => [
    functionName,
    isBlockCoverage,
    ranges.flatMap(({ startOffset, endOffset, count }) => [startOffset, endOffset, count]),
  ]);
  return { scripts: [{ path: file, length: text.length, functions }] };
}
