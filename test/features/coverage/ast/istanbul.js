import vm from 'node:vm';
import { createInstrumenter } from 'istanbul-lib-instrument';
import { fromIstanbul } from '#src/features/coverage/shape.js';

export function instrument(text, name, options) {
  const instrumenter = createInstrumenter({ esModules: true, autoWrap: true, ...options });
  const code = instrumenter.instrumentSync(text, name);
  return { code, coverage: instrumenter.lastFileCoverage() };
}

/** The map that Jest or nyc would hand over for a CommonJS module, after `use` has had its exports. */
export function runInstrumented(text, name, use) {
  const context = { module: {} };
  vm.runInNewContext(instrument(text, name, { esModules: false }).code, context);
  use(context.module.exports);
  return JSON.parse(JSON.stringify(context.__coverage__));
}

/** Each statement, function and arm of a tally with its count, as text that two tools can be compared by. */
export function listItems({ shape, counts }) {
  const items = [
    ...shape.statements.map((span) => `statement ${span}`),
    ...shape.functions.map(({ decl, loc }) => `function ${decl} ${loc}`),
    ...shape.branches.flatMap(({ type, loc, arms }) => arms.map((arm, index) => `${type} ${loc} arm ${index} ${arm}`)),
  ];
  return items.map((item, index) => `${item}: ${counts[index] ?? 0}`).sort();
}

export const itemsOf = (fileCoverage) => listItems(fromIstanbul(fileCoverage));
