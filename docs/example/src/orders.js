import fs from 'node:fs/promises';
import { total } from './cart.js';

/** Orders in a file, a JSON line each. */
export class Orders {
  #file;

  constructor(file) {
    this.#file = file;
  }

  async all() {
    const text = await fs.readFile(this.#file, 'utf8');
    return text.split('\n').filter(Boolean).map(JSON.parse);
  }

  async place(items, code) {
    if (items.length === 0) {
      throw new RangeError('An order needs at least one item.');
    }
    const order = { id: (await this.all()).length + 1, cents: total(items, code) };
    await fs.appendFile(this.#file, `${JSON.stringify(order)}\n`);
    return order;
  }
}
