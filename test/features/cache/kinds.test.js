import { mocha, node } from './kinds/scripts.js';
import { inputsSuite } from './kinds/suite.js';

inputsSuite(node);
inputsSuite(mocha);
