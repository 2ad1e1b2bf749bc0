// Jest loads its runtime and its transformers by path. The host names this file for both, and passes the functions that
// do the work in the config.

interface Factory {
  create(...args: unknown[]): unknown;
}

/** Jest calls it with `new`, as the config's `runtime`. */
function Runtime(config: { readonly runtimeFactory: Factory }, ...rest: unknown[]): unknown {
  return config.runtimeFactory.create(config, ...rest);
}

export default Object.assign(Runtime, { createTransformer: (factory: Factory): unknown => factory.create() });
