import fs from 'node:fs';
import path from 'node:path';

/** Puts a notify-send of the sandbox's own first on the PATH. `popUps` gives the title and body of each call so far. */
export function fakeDesktop(box) {
  const log = box.path('../pop-ups');
  box.write({ '../bin/notify-send': `#!/bin/sh\nprintf '%s\\0' "$@" '' >> '${log}'\n` });
  fs.chmodSync(box.path('../bin/notify-send'), 0o755);
  const calls = () => (box.has(log) ? box.read(log).split('\0\0').slice(0, -1) : []);
  return {
    env: { PATH: box.path('../bin') + path.delimiter + process.env.PATH, DBUS_SESSION_BUS_ADDRESS: undefined },
    popUps: () => calls().map((call) => call.split('\0').slice(-2)),
  };
}
