// The table of features. A new one is a folder with a feature.ts, and a line here. A run calls them in this order.

import { bisect } from './bisect/feature.js';
import { cache } from './cache/feature.js';
import { container } from './container/feature.js';
import { coverage } from './coverage/feature.js';
import { daemon } from './daemon/feature.js';
import { debugging } from './debugging/feature.js';
import type { Feature } from './feature.js';
import { history } from './history/feature.js';
import { queue } from './queue/feature.js';
import { requirements } from './requirements/feature.js';
import { shards } from './shards/feature.js';
import { verify } from './verify/feature.js';
import { watch } from './watch/feature.js';

export const FEATURES: readonly Feature[] = [
  requirements,
  debugging,
  coverage,
  watch,
  verify,
  bisect,
  shards,
  cache,
  history,
  queue,
  container,
  daemon,
];
