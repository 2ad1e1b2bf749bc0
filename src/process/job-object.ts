// Windows has no process groups. A job object takes their place: every descendant of a member joins it, and the system
// kills all members when its last handle closes, so also when paralane is killed. The job that libuv makes does not
// serve, since it holds only direct children. Node has no API for jobs, so kernel32 is called through Koffi.
import { createRequire } from 'node:module';

type Handle = number | bigint;

interface Koffi {
  load(library: string): { func(prototype: string): (...args: unknown[]) => Handle };
}

const PROCESS_TERMINATE = 0x1;
const PROCESS_SET_QUOTA = 0x100;
const JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE = 0x2000;
/** JOBOBJECT_EXTENDED_LIMIT_INFORMATION, as 64-bit Windows lays it out. */
const LIMITS = { informationClass: 9, bytes: 144, flagsOffset: 16 };

function loadKernel() {
  try {
    const koffi: Koffi = createRequire(import.meta.url)(`@koromix/koffi-win32-${process.arch}`);
    const library = koffi.load('kernel32.dll');
    return {
      openProcess: library.func('intptr_t OpenProcess(uint32_t, int, uint32_t)'),
      createJob: library.func('intptr_t CreateJobObjectW(void *, void *)'),
      setLimits: library.func('int SetInformationJobObject(intptr_t, int, void *, uint32_t)'),
      assign: library.func('int AssignProcessToJobObject(intptr_t, intptr_t)'),
      terminate: library.func('int TerminateJobObject(intptr_t, uint32_t)'),
      close: library.func('int CloseHandle(intptr_t)'),
    };
  } catch {
    // Optional dependencies were left out, or a policy forbids native modules.
    return undefined;
  }
}

/** Loaded ahead of the first process, which must join its job before it can start another. */
const kernel = process.platform === 'win32' ? loadKernel() : undefined;

/** Puts a new process into a job of its own. Returns the function that kills the job, to be called once. */
export function encloseInJob(pid: number): (() => void) | undefined {
  if (!kernel) return undefined;
  const limits = Buffer.alloc(LIMITS.bytes);
  limits.writeUInt32LE(JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE, LIMITS.flagsOffset);
  const job = kernel.createJob(null, null);
  // While this handle is open, Windows gives the id to no other process.
  const member = kernel.openProcess(PROCESS_TERMINATE | PROCESS_SET_QUOTA, 0, pid);
  const close = (): void => {
    for (const handle of [job, member]) if (handle) kernel.close(handle);
  };
  if (!kernel.setLimits(job, LIMITS.informationClass, limits, limits.length) || !kernel.assign(job, member)) {
    close();
    return undefined;
  }
  return () => {
    kernel.terminate(job, 1);
    close();
  };
}
