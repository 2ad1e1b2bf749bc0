// Files share one event loop, so each timer, socket and promise is marked with the file whose code led to it.
import { AsyncResource, createHook, executionAsyncResource } from 'node:async_hooks';

const ORIGIN = Symbol('paralane.origin');

type Marked = { [ORIGIN]?: string };

export function trackOrigins(): void {
  createHook({
    init(_id, _type, _trigger, resource: Marked) {
      resource[ORIGIN] = (executionAsyncResource() as Marked)[ORIGIN];
    },
  }).enable();
}

/** The absolute path of the file behind a resource, by default the one whose callback is running. */
export function originOf(resource: object = executionAsyncResource()): string | undefined {
  return (resource as Marked)[ORIGIN];
}

/** With no `file`, what `work` starts belongs to the whole process. */
export function onBehalfOf<Result>(file: string | undefined, work: () => Result): Result {
  return Object.assign(new AsyncResource('paralane'), { [ORIGIN]: file }).runInAsyncScope(work);
}
