import type { Register } from '../invocation.js';

export const register: Register = () => {};
