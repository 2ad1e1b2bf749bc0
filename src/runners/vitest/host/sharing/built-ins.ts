// The objects that all files of a process share, and that tests commonly change.

const isObject = (value: unknown): value is object => Object(value) === value;

function withPrototypes(values: readonly unknown[]): object[] {
  const objects = values.filter(isObject);
  return [...objects, ...objects.map((object) => Reflect.get(object, 'prototype') as unknown).filter(isObject)];
}

/** The global object, its properties other than `__private` ones, and their prototypes. */
export function builtIns(): object[] {
  const held = Object.entries(Object.getOwnPropertyDescriptors(globalThis))
    .filter(([name]) => !name.startsWith('__'))
    .map(([, { value }]) => value as unknown);
  const lazy = [process, Buffer, performance, globalThis.crypto, Intl.DateTimeFormat, Intl.NumberFormat];
  return [...withPrototypes([...held, ...lazy]), process.env, process.argv, process.stdout, process.stderr];
}

/** The classes among an environment's globals, with their base classes and prototypes. */
export function classesAmong(names: Iterable<string>): object[] {
  const classes: unknown[] = [];
  for (const name of [...names].filter((one) => /^[A-Z]/.test(one))) {
    for (let one = Reflect.get(globalThis, name); one?.prototype; one = Reflect.getPrototypeOf(one)) classes.push(one);
  }
  return [...new Set(withPrototypes(classes))];
}

/** Globals that are not a test's doing: Vitest sets its own for each file, and `fetch` its dispatcher on first use. */
export function isRuntimeGlobal(key: string | symbol): boolean {
  if (typeof key === 'string') return /^(__vitest_|VITEST_WORKER_ID$|_eventsCount$)/.test(key);
  const dispatcher = key.description?.startsWith('undici.globalDispatcher') && Reflect.get(globalThis, key);
  return /^(Agent|Dispatcher1Wrapper)$/.test(dispatcher?.constructor?.name);
}
