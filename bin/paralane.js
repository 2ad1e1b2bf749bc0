#!/usr/bin/env node
// This folder is CommonJS, which starts without the loader of ES modules.
require('../dist/cli/launch.cjs');
