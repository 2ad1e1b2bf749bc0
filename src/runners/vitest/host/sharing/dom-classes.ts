import { RestorePoint } from '../../../../host/module-runner/restore-point.js';
import { environmentClasses } from './built-ins.js';

/** Undoes changes to the classes that windows share: nearly all under happy-dom, and those for CSS under jsdom. */
export class DomClasses {
  readonly #globals: ReadonlySet<string>;
  #ofFirstWindow: readonly object[] | undefined;
  #snapshot: RestorePoint;

  /** `globals` are the environment's. `others` are objects that are restored elsewhere. */
  constructor(globals: ReadonlySet<string>, others: ReadonlySet<object>) {
    this.#globals = globals;
    this.#ofFirstWindow = environmentClasses(globals).filter((object) => !others.has(object));
    this.#snapshot = new RestorePoint(this.#ofFirstWindow);
  }

  /** Call it with each further window. The second shows which classes are shared, and the rest need no watching. */
  keepShared(): void {
    if (!this.#ofFirstWindow) return;
    const present = new Set(environmentClasses(this.#globals));
    this.#snapshot = new RestorePoint(this.#ofFirstWindow.filter((object) => present.has(object)));
    this.#ofFirstWindow = undefined;
  }

  /** Returns the name of a change that can't be undone. */
  restore(): string | undefined {
    return this.#snapshot.restore();
  }
}
