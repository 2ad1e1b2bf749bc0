import { RestorePoint } from '../../../../host/module-runner/restore-point.js';
import type { Dependencies } from './dependencies.js';

/** The part of the `vitest` module that assertions come from. */
export interface ExpectApi {
  readonly expect: { readonly not: object; getState(): object };
  readonly chai: {
    readonly Assertion: { readonly prototype: object };
    readonly config: object;
    readonly assert: object;
  };
}

const { getOwnPropertyDescriptor, defineProperty, deleteProperty, ownKeys } = Reflect;

/** Takes back the matchers that a file adds with `expect.extend`, and notices the extensions that can't be. */
export class ExpectExtensions {
  readonly #expect: object;
  readonly #assertion: object;
  readonly #matchers = new Set<string | symbol>();
  readonly #undo: (() => unknown)[] = [];
  /** Setup files run again for each file, so only what a test file adds could reach a file that lacks it. */
  #assertionsAfterSetup: number | undefined;
  #expectAfterSetup: RestorePoint | undefined;
  #hasLastingExtension = false;

  constructor({ expect, chai }: ExpectApi, dependencies: Dependencies) {
    this.#expect = expect;
    this.#assertion = chai.Assertion.prototype;
    // Vitest keeps its tables of matchers under global symbols.
    const symbols = Object.getOwnPropertySymbols(globalThis).filter((key) =>
      key.description?.endsWith('matchers-object'),
    );
    const tables = symbols.map((key) => Reflect.get(globalThis, key)).map((table) => table?.matchers ?? table);
    const holders = [this.#assertion, expect, expect.not, ...tables];
    const onCall = (name: string, observe: (matchers: object) => void): void => {
      const apply = (method: () => unknown, self: unknown, args: [object]): unknown => {
        dependencies.reloadCallers(apply);
        observe(args[0]);
        return Reflect.apply(method, self, args);
      };
      if (name in expect) Reflect.set(expect, name, new Proxy(Reflect.get(expect, name), { apply }));
    };
    onCall('extend', (matchers) => {
      for (const name of Object.keys(matchers ?? {})) {
        if (!(name in this.#assertion)) this.#matchers.add(name);
        for (const holder of holders.filter(Boolean)) {
          const old = getOwnPropertyDescriptor(holder, name);
          this.#undo.push(() => (old ? defineProperty(holder, name, old) : deleteProperty(holder, name)));
        }
      }
    });
    for (const name of ['addSnapshotSerializer', 'addEqualityTesters']) {
      onCall(name, () => {
        this.#hasLastingExtension ||= this.#assertionsAfterSetup !== undefined;
      });
    }
  }

  /** Call it after the setup files have run. */
  beginTestFile(): void {
    this.#assertionsAfterSetup = this.#countAssertions();
    this.#expectAfterSetup = new RestorePoint([this.#expect]);
  }

  /** Returns whether `expect` is again as the next file would find it alone. */
  reset(): boolean {
    const hasChaiPlugin = (this.#assertionsAfterSetup ?? this.#countAssertions()) !== this.#countAssertions();
    const stuck = this.#expectAfterSetup?.restore();
    this.#assertionsAfterSetup = this.#expectAfterSetup = undefined;
    this.#matchers.clear();
    const undone = this.#undo
      .splice(0)
      .reverse()
      .map((undo) => undo());
    return undone.every(Boolean) && !stuck && !hasChaiPlugin && !this.#hasLastingExtension;
  }

  #countAssertions(): number {
    return ownKeys(this.#assertion).filter((key) => !this.#matchers.has(key)).length;
  }
}
