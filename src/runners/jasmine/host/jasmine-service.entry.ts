import path from 'node:path';
import { serveRequests } from '../../../host/service.js';
import type { JasmineProject, JasmineSettings } from '../protocol.js';
import { configure } from './configure.js';

void serveRequests(async (settings: JasmineSettings): Promise<JasmineProject> => {
  const jasmine = await configure(settings);
  return {
    specFiles: jasmine.specFiles.map((file) => path.resolve(file)),
    helperFiles: jasmine.helperFiles,
    // The first is Jasmine's own.
    hasReporters: jasmine.reportersCount > 1,
    hasGlobalSetup: Boolean(jasmine.globalSetup_ ?? jasmine.globalTeardown_),
    forbidsDuplicateNames: jasmine.env.configuration().forbidDuplicateNames === true,
  };
});
