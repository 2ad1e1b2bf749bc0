import { inputsSuite } from '../../features/cache/kinds/suite.js';
import { vitest } from '../../features/cache/kinds/vitest.js';

inputsSuite(vitest);
