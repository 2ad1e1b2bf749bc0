import { UsageError } from '../../core/usage-error.js';
import type { Adapter } from '../adapter.js';

export const openSuite: Adapter = () => Promise.reject(new UsageError('The jest runner is not built yet.'));
