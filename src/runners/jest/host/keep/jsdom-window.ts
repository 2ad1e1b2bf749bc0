// Makes a used jsdom window like a new one. The document, its head and its body stay the same objects, since
// dependencies keep references to them.
import type { Condition } from './conditions.js';
import { isObject } from './global-state.js';

/** What jsdom keeps behind a node or a window. */
interface Implementation {
  _eventListeners: Record<string, unknown[]>;
  _registeredHandlers?: Set<string>;
  _eventHandlers?: object;
  _registeredObserverList?: unknown[];
  _lastFocusedElement?: unknown;
  readonly _customElementDefinitions?: readonly unknown[];
}

interface Element {
  innerHTML: string;
  readonly outerHTML: string;
  scrollTop: number;
  scrollLeft: number;
  readonly childNodes: { readonly length: number };
  getAttributeNames(): string[];
  removeAttribute(name: string): void;
}

type Listen = (type: string, ...rest: unknown[]) => void;

interface Window extends Record<'addEventListener' | 'removeEventListener', Listen> {
  readonly document: Record<'documentElement' | 'head' | 'body' | 'activeElement', Element> &
    Pick<Element, 'childNodes'> & { readonly designMode?: string };
  readonly location: { readonly href: string; readonly origin: string };
  readonly history: { readonly length: number; readonly state: unknown };
  readonly customElements: object;
  readonly name: string;
  readonly localStorage: { clear(): void };
  readonly sessionStorage: { clear(): void };
  getSelection(): { removeAllRanges(): void };
  setTimeout(callback: () => void): number;
  clearTimeout(id: number): void;
  clearInterval(id: number): void;
  requestAnimationFrame?(callback: () => void): number;
  cancelAnimationFrame?(id: number): void;
}

export interface Jsdom {
  readonly window: Window;
  readonly cookieJar: { removeAllCookiesSync(): void; getCookieStringSync(url: string): string };
  serialize(): string;
}

function implementationOf(wrapper: object): Implementation | undefined {
  const key = Object.getOwnPropertySymbols(wrapper).find(({ description }) => description === 'impl');
  return key && Reflect.get(wrapper, key);
}

const copyListeners = (listeners: Implementation['_eventListeners']): Implementation['_eventListeners'] =>
  Object.assign(
    Object.create(null),
    Object.fromEntries(Object.entries(listeners).map(([type, all]) => [type, [...all]])),
  );

export class JsdomWindow {
  readonly #dom: Jsdom;
  /** The window itself holds its `on…` handlers. */
  readonly #context: Implementation;
  readonly #elements: readonly Element[];
  readonly #targets: readonly Implementation[];
  readonly #listeners: readonly Implementation['_eventListeners'][];
  readonly #markup: readonly string[];
  readonly #fingerprint: readonly unknown[];
  #lastTimer = 0;
  #lastFrame = 0;
  /** Jest counts these too, and reports no uncaught error while its count is not zero. */
  #errorListeners = 0;
  /** What a script declares with `let` or `const` is a global that can't be listed or deleted. */
  #hasRunScript = false;

  /** Returns `undefined` for a version of jsdom that keeps its state elsewhere. */
  static open(dom: Jsdom, context: object): JsdomWindow | undefined {
    const { document, customElements } = dom.window;
    const targets = [context, document, document.documentElement, document.head, document.body];
    const found = targets.flatMap((target) => (target && implementationOf(target)) ?? []);
    const isKnown =
      found.length === targets.length &&
      found.every(({ _eventListeners }) => isObject(_eventListeners)) &&
      found
        .slice(1)
        .every(({ _registeredHandlers, _registeredObserverList }) => _registeredHandlers && _registeredObserverList) &&
      implementationOf(customElements)?._customElementDefinitions;
    return isKnown ? new JsdomWindow(dom, found, context as Implementation) : undefined;
  }

  private constructor(dom: Jsdom, targets: readonly Implementation[], context: Implementation) {
    this.#context = context;
    const { window } = dom;
    const { documentElement, head, body } = window.document;
    [this.#dom, this.#targets, this.#elements] = [dom, targets, [head, body, documentElement]];
    this.#listeners = targets.map(({ _eventListeners }) => copyListeners(_eventListeners));
    this.#markup = [head.innerHTML, body.innerHTML];
    this.#fingerprint = this.#takeFingerprint();
    let currentScript: unknown = null;
    Object.defineProperty(targets[1], '_currentScript', {
      get: () => currentScript,
      set: (script) => {
        [currentScript, this.#hasRunScript] = [script, true];
      },
    });
    for (const [name, step] of [
      ['addEventListener', 1],
      ['removeEventListener', -1],
    ] as const) {
      const apply = (listen: Listen, self: unknown, args: unknown[]): unknown => {
        if (args[0] === 'error') this.#errorListeners += step;
        return Reflect.apply(listen, self, args);
      };
      window[name] = new Proxy(window[name], { apply });
    }
  }

  /** The objects that code reaches through getters of the window, and may add properties to. */
  get objects(): object[] {
    const names = ['document', 'navigator', 'location', 'history', 'screen', 'performance', 'crypto'];
    return [...names.map((name) => Reflect.get(this.#dom.window, name)), ...this.#elements];
  }

  get conditions(): Condition[] {
    const { window, cookieJar } = this.#dom;
    const { location } = window;
    const storages = location.origin === 'null' ? [] : [window.localStorage, window.sessionStorage];
    return [
      { usedBy: /\blocation\b|\.(URL|baseURI)\b/, read: () => location.href },
      { usedBy: /\b(local|session)Storage\b/, read: () => JSON.stringify(storages) },
      { usedBy: /\.cookie\b/, read: () => cookieJar.getCookieStringSync(location.href) },
      { usedBy: /\bdocument\.(querySelector|getElement|title|documentElement)/, read: () => this.#dom.serialize() },
    ];
  }

  /** A number that changes when code adds a listener, a node or an attribute that `reset` would remove. */
  countAdditions(): number {
    let count = 0;
    for (const target of this.#targets) for (const all of Object.values(target._eventListeners)) count += all.length;
    for (const element of this.#elements) count += element.childNodes.length + element.getAttributeNames().length;
    return count;
  }

  /** Call it once the window's functions are restored. Returns what could not be undone, if anything. */
  reset(): string | undefined {
    const { window, cookieJar } = this.#dom;
    if (implementationOf(window.customElements)?._customElementDefinitions?.length) return 'defined a custom element';
    if (this.#hasRunScript) return 'ran a script element';
    // These calls only bring Jest's count back to zero. The listeners themselves are replaced below.
    while (this.#errorListeners > 0) window.removeEventListener('error', () => {});
    while (this.#errorListeners < 0) window.addEventListener('error', () => {});
    for (const [index, target] of this.#targets.entries()) {
      target._eventListeners = copyListeners(this.#listeners[index] ?? {});
      target._registeredObserverList &&= [];
      target._lastFocusedElement &&= null;
    }
    for (const { _registeredHandlers, _eventHandlers = {} } of [this.#context, ...this.#targets]) {
      _registeredHandlers?.clear();
      for (const name of Object.keys(_eventHandlers)) Reflect.deleteProperty(_eventHandlers, name);
    }
    for (const [index, element] of this.#elements.entries()) {
      const markup = this.#markup[index];
      if (markup !== undefined && (markup || element.childNodes.length > 0)) element.innerHTML = markup;
      for (const name of element.getAttributeNames()) element.removeAttribute(name);
      element.scrollTop = element.scrollLeft = 0;
    }
    window.getSelection().removeAllRanges();
    window.localStorage.clear();
    window.sessionStorage.clear();
    cookieJar.removeAllCookiesSync();
    this.#cancelTimers();
    const isLikeNew = this.#takeFingerprint().every((value, index) => value === this.#fingerprint[index]);
    return isLikeNew ? undefined : "changed the window's address, history or structure";
  }

  /** jsdom numbers its timers in order, so the number of a new one tells which may be pending. */
  #cancelTimers(): void {
    const { window } = this.#dom;
    for (const last = window.setTimeout(() => {}); this.#lastTimer < last; ) {
      window.clearTimeout(++this.#lastTimer);
      window.clearInterval(this.#lastTimer);
    }
    for (const last = window.requestAnimationFrame?.(() => {}) ?? 0; this.#lastFrame < last; ) {
      window.cancelAnimationFrame?.(++this.#lastFrame);
    }
  }

  #takeFingerprint(): unknown[] {
    const { document, location, history, name } = this.#dom.window;
    const { documentElement, head, body, activeElement, childNodes, designMode } = document;
    const nodes = [documentElement, head, body, activeElement, childNodes.length, documentElement?.outerHTML];
    return [...nodes, designMode, location.href, history.length, history.state, name];
  }
}
