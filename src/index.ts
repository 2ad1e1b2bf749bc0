export { EnvVariables } from './core/env-variables.js';
