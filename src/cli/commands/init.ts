import { UsageError } from '../../core/usage-error.js';
import type { Execute } from '../invocation.js';

export const execute: Execute = () => Promise.reject(new UsageError('paralane init is not built yet.'));
