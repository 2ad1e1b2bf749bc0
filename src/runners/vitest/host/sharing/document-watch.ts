import type { Dependencies } from './dependencies.js';

interface DomDocument {
  querySelectorAll(selector: string): Iterable<object>;
}

const { getPrototypeOf, setPrototypeOf, defineProperty, get: getProperty } = Reflect;
/** A file that leaves a large page behind would otherwise pay for every element of it. */
const MAX_WATCHED_ELEMENTS = 500;

/** Finds the dependencies that take hold of a file's document only once they are called, and keep it. */
export class DocumentWatch {
  /** Whether a dependency has used a node of an earlier file, which leaves the current file's verdict in doubt. */
  hasSeenStaleNode = false;
  readonly #dependencies: Dependencies;
  #listNodes: (() => object[]) | undefined;

  constructor(dependencies: Dependencies) {
    this.#dependencies = dependencies;
  }

  /** A library that injects styles remembers which it has injected, and would leave the next document without them. */
  watchNewDocument(): void {
    const document = getProperty(globalThis, 'document') as DomDocument;
    const { querySelectorAll } = document;
    this.#listNodes = () => [document, ...[...querySelectorAll.call(document, '*')].slice(0, MAX_WATCHED_ELEMENTS)];
    const get = (): unknown => {
      this.#dependencies.reload(this.#dependencies.callers(get, 1));
      return getProperty(getPrototypeOf(document) as object, 'head', document);
    };
    defineProperty(document, 'head', { configurable: true, get });
  }

  /** Runs the environment's teardown. From then on, a dependency's use of the document's nodes is noticed. */
  async closeDocument(tearDown: () => Promise<void>): Promise<void> {
    const nodes = this.#listNodes?.() ?? [];
    await tearDown();
    const get = (target: object, key: string | symbol, node: unknown): unknown => {
      const users = this.#dependencies.callers(get);
      this.#dependencies.reload(users);
      this.hasSeenStaleNode ||= users.length > 0;
      return getProperty(target, key, node);
    };
    for (const node of nodes) setPrototypeOf(node, new Proxy(getPrototypeOf(node) as object, { get }));
  }
}
