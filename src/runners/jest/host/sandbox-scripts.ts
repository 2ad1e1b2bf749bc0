// Jest compiles every module anew for each test file. A `vm.Script` belongs to no context, so one compilation serves
// the sandboxes of all files: each evaluates it anew, and only the bytecode is shared.
import vm from 'node:vm';
import type { CodeStore } from '../../../host/compiling/code-store.js';

const { Script, compileFunction } = vm;
const textOf: (fn: unknown) => string = Function.prototype.call.bind(Function.prototype.toString);

/** For shorter code, reading a file takes longer than compiling. */
const MIN_STORED_LENGTH = 600;
/** Types in JSDoc comments use `import()` too, but always inside braces or after a comment's star. */
const DYNAMIC_IMPORT = /^(?![ \t]*(?:\/?\*|\/\/)).*\bimport\s*(?:\(|\/\*)/m;

type Options = Pick<vm.ScriptOptions, 'filename' | 'lineOffset' | 'columnOffset' | 'importModuleDynamically'>;
type ImportCallback = (...args: unknown[]) => never;

interface Compiled {
  readonly code: string;
  /** Absent for code that only Jest may compile. */
  readonly script?: vm.Script;
}

/** Whether a module may call `import()`, which Jest ties to the sandbox of one test file. */
export function mayImport(code: string): boolean {
  return /\bimport\s*[(/]/.test(code) && DYNAMIC_IMPORT.test(code);
}

/** The compiled modules of a process, which it also keeps on disk if it has a store. */
export class SandboxScripts {
  readonly #store: CodeStore | undefined;
  /** By file name. Jest's own modules and a test may load one file with different code, so there can be two. */
  readonly #compiled = new Map<string, readonly Compiled[]>();
  readonly #unsaved = new Map<string, Required<Compiled>>();
  /** Jest's handlers of `import()` for the current test file, by the name of the module. */
  readonly #importers = new Map<string, unknown>();

  /** Stand-ins for the members of `vm`. Jest 29 compiles with `Script`, and Jest 30 with `compileFunction`. */
  readonly #vm = {
    Script: new Proxy(Script, {
      construct: (_, [code, options]) => this.#script(code, options, () => code) ?? new Script(code, options),
    }),
    compileFunction: (code: string, parameters: string[], options: vm.CompileFunctionOptions): unknown => {
      const head = `(function (${parameters.join(', ')}) {\n`;
      const script = this.#script(code, { ...options, lineOffset: -1 } as Options, () => `${head}${code}\n})`);
      const wrapper: unknown = script?.runInContext(options.parsingContext as vm.Context);
      // Code with a misplaced `})` closes its wrapper early and may still compile. Jest must refuse it.
      const isWhole = typeof wrapper === 'function' && textOf(wrapper).length === head.length + code.length + 1;
      return isWhole ? wrapper : compileFunction(code, parameters, options);
    },
  };

  constructor(store: CodeStore | undefined) {
    this.#store = store;
  }

  /** Calls a method of Jest's that compiles one module, and has it reuse an earlier compilation. */
  reusingIn(compile: () => unknown): unknown {
    const own = { Script: vm.Script, compileFunction: vm.compileFunction };
    Object.assign(vm, this.#vm);
    try {
      return compile();
    } finally {
      Object.assign(vm, own);
    }
  }

  /** Lets go of the sandbox of the test file that has ended. */
  endFile(): void {
    this.#importers.clear();
  }

  /** Stores what this process compiled from source. By now that includes the functions that the tests called. */
  save(): void {
    try {
      for (const [file, { code, script }] of this.#unsaved) this.#store?.write(file, code, script.createCachedData());
    } catch {
      // The next process compiles them again.
    }
  }

  #script(code: string, options: Options, wrap: () => string): vm.Script | undefined {
    const { filename = '' } = options;
    this.#importers.set(filename, options.importModuleDynamically);
    const known = this.#compiled.get(filename) ?? [];
    const found = known.find((compiled) => compiled.code === code);
    if (found) return found.script;
    const script = this.#compile(code, wrap(), filename, options.lineOffset, options.columnOffset);
    this.#compiled.set(filename, [{ code, script }, ...known.slice(0, 1)]);
    return script;
  }

  #compile(code: string, text: string, filename: string, lineOffset?: number, columnOffset?: number) {
    let isStored = code.length >= MIN_STORED_LENGTH;
    const cachedData = isStored ? this.#store?.read(filename, code) : undefined;
    if (!cachedData && mayImport(code)) {
      // Where `import()` works, a late call must reach the sandbox of its own test file. Elsewhere it only has to fail.
      if ('SourceTextModule' in vm) return undefined;
      // V8 drops the handler of `import()` from stored code.
      isStored = false;
    }
    const importModuleDynamically: ImportCallback = (...args) =>
      (this.#importers.get(filename) as ImportCallback)(...args);
    try {
      const script = new Script(text, { filename, lineOffset, columnOffset, cachedData, importModuleDynamically });
      if (isStored && (!cachedData || script.cachedDataRejected)) this.#unsaved.set(filename, { code, script });
      return script;
    } catch {
      // Jest compiles it again, and explains the syntax error.
      return undefined;
    }
  }
}
