import { UsageError } from '../../core/usage-error.js';

export interface Libraries {
  readonly bullmq: typeof import('bullmq');
  readonly Redis: typeof import('ioredis').Redis;
}

/** They are optional dependencies, and nothing else may load them. */
export async function loadLibraries(): Promise<Libraries> {
  try {
    const [bullmq, { Redis }] = await Promise.all([import('bullmq'), import('ioredis')]);
    return { bullmq, Redis };
  } catch (error) {
    if (!/MODULE_NOT_FOUND$/.test((error as NodeJS.ErrnoException).code ?? '')) throw error;
    throw new UsageError('--queue needs the optional packages bullmq and ioredis, which are not installed.', {
      hint: 'Install without --omit=optional, or run: npm install --save-dev bullmq ioredis',
    });
  }
}
