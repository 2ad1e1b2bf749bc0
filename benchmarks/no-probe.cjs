// A preload that takes the place of the probe for inputs, so that a run records nothing.
const Module = require('node:module');

const file = require.resolve('../dist/host/inputs-probe.cjs');
const doNothing = (name) => (name === 'beginTransform' ? () => () => {} : () => []);
const idle = () => new Proxy({}, { get: (_, name) => (name === 'then' ? undefined : doNothing(name)) });
const probe = { startProbe: idle, startRunnerProbe: idle, startServiceProbe() {}, followThread() {} };

// Without `paths`, a shared process would take this for a test's stub, and end after each file.
const standIn = Object.assign(new Module(file), { loaded: true, paths: [], exports: probe });
if (process.env.WITHOUT_PROBE) require.cache[file] = standIn;
