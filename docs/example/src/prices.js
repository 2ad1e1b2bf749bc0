const DISCOUNTS = { WELCOME: 0.1, STAFF: 0.25 };
const FREE_SHIPPING_FROM = 5000;

export function discounted(cents, code) {
  if (code === undefined) return cents;
  if (!Object.hasOwn(DISCOUNTS, code)) throw new RangeError(`There is no discount code ${code}.`);
  return Math.round(cents * (1 - DISCOUNTS[code]));
}

export function shipping(cents) {
  return cents >= FREE_SHIPPING_FROM ? 0 : 490;
}
