import type { RequirementKind } from '../../core/requirement.js';
import { classKind } from './class.js';
import { commandKind } from './command.js';
import type { KindHandler } from './kind.js';
import { envKind, nodeKind, osKind } from './machine.js';
import { packageKind } from './package.js';

export const KINDS: Readonly<Record<RequirementKind, KindHandler>> = {
  package: packageKind,
  class: classKind,
  env: envKind,
  node: nodeKind,
  os: osKind,
  command: commandKind,
};
