/** The `coverage` of the adapters' contract, for runners whose tests are CommonJS files in test/. */
export const SIGN_COVERAGE = {
  files: {
    'src/sign.js': `exports.sign = (n) => {
  if (n > 0) {
    return 'positive';
  }
  if (n < 0) {
    return 'negative';
  }
  return 'zero';
};
`,
  },
  tests: [1, -1].map((n) => `assert.notEqual(require('../src/sign.js').sign(${n}), 'zero');`),
  source: 'src/sign.js',
  hit: [3, 6],
  missed: [8],
};
