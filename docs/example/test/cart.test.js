import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { total } from '../src/cart.js';

describe('a cart', () => {
  const mugs = (count) => [{ cents: 1250, count }];

  it('costs nothing while it is empty', () => assert.equal(total([]), 0));
  it('adds shipping to a small order', () => assert.equal(total(mugs(1)), 1740));
  it('ships a large order free', () => assert.equal(total(mugs(4)), 5000));
  it('takes the discount off before it decides on shipping', () => assert.equal(total(mugs(4), 'WELCOME'), 4990));
});
