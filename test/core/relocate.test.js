// @forbids-os win32
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { placeholderToRoot, rootToPlaceholder } from '#src/core/relocate.js';

test('paths and URLs below the root move to the other checkout, and no others do', () => {
  const move = (text) => placeholderToRoot('/ci/my $& app')(rootToPlaceholder('/app (1)')(text));
  assert.equal(move('at f (/app (1)/a.js:1:2)'), 'at f (/ci/my $& app/a.js:1:2)');
  assert.equal(move('at file:///app%20(1)/a.js:1:2'), 'at file:///ci/my%20$&%20app/a.js:1:2');
  assert.equal(move('/usr/src/app (1)/a.js /app (1)2/a.js'), '/usr/src/app (1)/a.js /app (1)2/a.js');
});
