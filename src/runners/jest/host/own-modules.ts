// Jest loads jest-circus, expect and their dependencies into each file's sandbox, which is half the work of a small
// file. They have to be evaluated there, but need not be read and compiled each time.
import vm from 'node:vm';
import { isProjectFile } from '../../../host/module-runner/module-inputs.js';
import { wrapMethod } from '../../../host/wrap-method.js';

const { Script, compileFunction } = vm;

const texts = new Map<string, unknown>();
const scripts = new Map<string, { readonly code: string; readonly script: vm.Script | undefined }>();

/** `undefined` for code that may call `import()`, since Jest ties that to one sandbox. */
function compiled(code: string, options: vm.BaseOptions, wrap = (text: string) => text): vm.Script | undefined {
  const { filename = '', columnOffset, lineOffset } = options;
  if (scripts.get(filename)?.code !== code) {
    const isPortable = !/\bimport\s*\(|^#!/.test(code);
    const script = isPortable ? new Script(wrap(code), { filename, columnOffset, lineOffset }) : undefined;
    scripts.set(filename, { code, script });
  }
  return scripts.get(filename)?.script;
}

/** Jest 29 compiles with the first, and Jest 30 with the second. */
const REUSING = {
  Script: new Proxy(Script, {
    construct: (_, [code, options = {}]) => compiled(code, options) ?? new Script(code, options),
  }),
  compileFunction(code: string, parameters: string[] = [], options: vm.CompileFunctionOptions = {}): unknown {
    const { parsingContext } = options;
    const script = parsingContext && compiled(code, options, (text) => `(function(${parameters.join()}){${text}\n})`);
    return script ? script.runInContext(parsingContext) : compileFunction(code, parameters, options);
  },
};

/** Call it for the runtime of each file, before the test framework loads. */
export function reuseOwnModules(runtime: object): void {
  let depth = 0;
  wrapMethod(runtime, 'requireInternalModule', (proceed) => {
    if (depth++ === 0) Object.assign(vm, REUSING);
    try {
      return proceed();
    } finally {
      if (--depth === 0) Object.assign(vm, { Script, compileFunction });
    }
  });
  wrapMethod<[string]>(runtime, 'readFile', (proceed, [file]) => {
    if (depth === 0 || isProjectFile(file)) return proceed();
    if (!texts.has(file)) texts.set(file, proceed());
    return texts.get(file);
  });
}
