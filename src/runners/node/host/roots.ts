import { createHook } from 'node:async_hooks';
import { callerFiles } from '../../../host/callers.js';
import { load, queueMicrotask } from '../../../host/natives.js';
import type { Root } from './tree.js';

/** Calls `seen` with each test object as it is made, before its constructor has set any field. */
export function watchTests(seen: (test: Root) => void): () => void {
  const hook = createHook({
    init(_id, type, _trigger, resource) {
      if (type === 'Test') seen(resource as Root);
    },
  }).enable();
  return () => hook.disable();
}

function isMadeByRun(): boolean {
  return callerFiles(20, isMadeByRun).some((file) => file.includes('test_runner/runner'));
}

/** Makes the tests and hooks that come to `from` register on another root. The files of a `run()` stay. */
function redirect(from: Root, to: () => Root): void {
  const { createSubtest } = Object.getPrototypeOf(from) as Root;
  from.createHook = (name, fn, options) => to().createHook(name, fn, { ...options, parent: to() });
  from.createSubtest = (type, ...args) =>
    (type as { name: string }).name === 'FileTest'
      ? createSubtest.call(from, type, ...args)
      : to().createSubtest(type, ...args);
}

/** Calls `caught` with the root that Node makes itself, as the first test or hook is registered on it. */
export function catchOwnRoot(caught: (root: Root) => void): void {
  let candidate: Root | undefined;
  let substitute: Root | undefined;
  const stop = watchTests((test) => {
    if (candidate?.parent === null) {
      stop();
      caught(candidate);
    } else if (!isMadeByRun()) {
      candidate = test;
    } else {
      // Since Node 22, the root of a file's own `run()` would get that file's later tests too, and hide them.
      redirect(test, () => {
        if (substitute) return substitute;
        stop();
        substitute = freshRoot(test, test, process.argv[1] as string);
        caught(substitute);
        return substitute;
      });
    }
  });
}

/** Whether this Node keeps its tests as tree.ts expects. */
export function isSupported(root: Root): boolean {
  const methods = [root.createSubtest, root.createHook, root.processPendingSubtests, root.harness?.teardown];
  const hasGate = root.harness && ('allowTestsToRun' in root.harness || 'buildPromise' in root.harness);
  return methods.every((method) => typeof method === 'function') && Boolean(hasGate);
}

/**
 * How many microtasks a new process takes to start its first test. Suites depend on it: one of Fastify's adds routes in
 * its first tests, and fails if the server that it has told to listen gets there first.
 */
const START_DELAY = { 20: 5, 22: 3 }[Number.parseInt(process.versions.node, 10)] ?? 4;

function afterMicrotasks(count: number, work: () => void): void {
  queueMicrotask(count > 1 ? () => afterMicrotasks(count - 1, work) : work);
}

/** Calls `work` as the first test is being registered. */
function onFirstTest(root: Root, work: () => void): void {
  root.createSubtest = (...args) => {
    Reflect.deleteProperty(root, 'createSubtest');
    work();
    return root.createSubtest(...args);
  };
}

/** Node 20 registers on its first root for ever, so that one passes everything on to the root of the current file. */
function prepareForNode20(fresh: Root, own: Root): void {
  redirect(own, () => fresh);
  const open = (): void => {
    Object.assign(fresh.harness, { bootstrapComplete: true, allowTestsToRun: true });
    fresh.processPendingSubtests();
  };
  onFirstTest(fresh, () => afterMicrotasks(START_DELAY, open));
}

function prepare(fresh: Root, previous: Root, entryFile: string): void {
  fresh.entryFile = entryFile;
  // Node makes one manager in a process, and only a root that has it writes snapshots.
  fresh.harness.snapshotManager = previous.harness.snapshotManager;
  onFirstTest(fresh, () => {
    fresh.harness.bootstrapPromise = new Promise<void>((resolve) => afterMicrotasks(START_DELAY, resolve));
  });
}

/** `run()` drops some options of the command line, such as the filter of tags. The process's own root has them all. */
function inheritOptions({ harness }: Root, { harness: own }: Root): void {
  if (harness.config) Object.assign(harness.config, own.config);
  Object.assign(harness, Object.fromEntries(Object.entries(own).filter(([key]) => key.startsWith('isFiltering'))));
}

/**
 * A new root, on which the next file's tests register, those that come late too. Wrapping the file in `describe`
 * would lose those. The root waits for a `setup` that never ends, and closes when the event loop drains.
 */
export function freshRoot(own: Root, previous: Root, entryFile: string): Root {
  let fresh: Root | undefined;
  const stop = watchTests((test) => {
    fresh ??= test;
  });
  const { randomize, randomSeed } = own.harness.config ?? {};
  load('node:test').run({ files: [], setup: () => new Promise(() => {}), randomize, randomSeed });
  stop();
  if (!fresh || !isSupported(fresh)) throw new Error('This version of node:test gives no root for a further file.');
  if ('allowTestsToRun' in fresh.harness) prepareForNode20(fresh, own);
  else prepare(fresh, previous, entryFile);
  if (own.entryFile) inheritOptions(fresh, own);
  return fresh;
}
