import { waitFor } from '../../support/sandbox.js';
import { nodeTest } from '../../support/sources.js';

/** A test file that traces its name, and then does `body`. */
export const traced = (name, body = '') => nodeTest(`test('${name}', async () => { trace('${name}'); ${body} });`);

/** Starts `paralane watch`. */
export function watching(box, args = [], options = {}) {
  const watch = box.start(['watch', ...args], options);
  const rests = () => watch.stdout.split('Watching for changes').length - 1;
  let awaited = 0;
  return Object.assign(watch, {
    rests,
    /** Waits for the end of the next run, and gives the names of the files that have run since the last call. */
    async next() {
      awaited++;
      await waitFor(`run ${awaited}`, () => rests() >= awaited || watch.child.exitCode !== null);
      const names = box.traces();
      box.clearTraces();
      return names;
    },
  });
}
