const { Error: NativeError } = globalThis;
const { captureStackTrace } = Error;

/** The stack frames above `callee`, innermost first, at most `count` of them. */
export function callSites(count: number, callee: (...args: never[]) => unknown): NodeJS.CallSite[] {
  const { stackTraceLimit, prepareStackTrace } = NativeError;
  const holder: { stack?: unknown } = {};
  // Reflect doesn't throw where a test has frozen `Error`.
  Reflect.set(NativeError, 'stackTraceLimit', count);
  Reflect.set(NativeError, 'prepareStackTrace', (_error: Error, frames: NodeJS.CallSite[]) => frames);
  try {
    captureStackTrace(holder, callee);
    return Array.isArray(holder.stack) ? holder.stack : [];
  } finally {
    Reflect.set(NativeError, 'stackTraceLimit', stackTraceLimit);
    Reflect.set(NativeError, 'prepareStackTrace', prepareStackTrace);
  }
}

/** The paths or URLs of the stack frames above `callee`, innermost first, from at most `count` frames. */
export function callerFiles(count: number, callee: (...args: never[]) => unknown): string[] {
  return callSites(count, callee).flatMap((frame) => frame.getFileName() ?? []);
}
