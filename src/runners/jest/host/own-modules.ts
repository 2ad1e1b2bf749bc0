// Jest loads jest-circus, expect and their dependencies into each file's sandbox, which is half the work of a small
// file. They have to be evaluated there, but need not be read and compiled each time.
import vm from 'node:vm';
import { isProjectFile } from '../../../host/module-runner/module-inputs.js';
import { wrapMethod } from '../../../host/wrap-method.js';

const { Script, compileFunction } = vm;

const texts = new Map<string, unknown>();
const scripts = new Map<string, { readonly code: string; readonly script: vm.Script | undefined }>();

/** The cached script for a module, or `undefined` if it may call `import()`, which Jest ties to one sandbox. */
function cachedScript(code: string, options: vm.BaseOptions, wrap = (text: string) => text): vm.Script | undefined {
  const { filename = '', columnOffset, lineOffset } = options;
  if (scripts.get(filename)?.code !== code) {
    const isPortable = !/\bimport\s*\(|^#!/.test(code);
    const script = isPortable ? new Script(wrap(code), { filename, columnOffset, lineOffset }) : undefined;
    scripts.set(filename, { code, script });
  }
  return scripts.get(filename)?.script;
}

/** Replacements for members of `vm`. Jest 29 compiles with `Script`, and Jest 30 with `compileFunction`. */
const CACHING_VM = {
  Script: new Proxy(Script, {
    construct: (_, [code, options = {}]) => cachedScript(code, options) ?? new Script(code, options),
  }),
  compileFunction(code: string, parameters: string[] = [], options: vm.CompileFunctionOptions = {}): unknown {
    const { parsingContext } = options;
    const script =
      parsingContext && cachedScript(code, options, (text) => `(function(${parameters.join()}){${text}\n})`);
    return script ? script.runInContext(parsingContext) : compileFunction(code, parameters, options);
  },
};

/** Makes a file's runtime reuse the compiled code of Jest's own modules. Call it before the test framework loads. */
export function reuseOwnModules(runtime: object): void {
  let depth = 0;
  wrapMethod(runtime, 'requireInternalModule', (proceed) => {
    if (depth++ === 0) Object.assign(vm, CACHING_VM);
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
