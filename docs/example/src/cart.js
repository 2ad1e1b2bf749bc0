import { discounted, shipping } from './prices.js';

export function total(items, code) {
  const goods = discounted(
    items.reduce((sum, { cents, count }) => sum + cents * count, 0),
    code,
  );
  return items.length === 0 ? 0 : goods + shipping(goods);
}
