import { formatDuration, plural } from '../../core/text.js';
import { interruptionSignal } from '../../process/signals.js';
import type { Register } from '../../run/command.js';
import { notifyOfError } from '../../run/notify.js';
import { launchDaemon } from './launch.js';
import { askDaemon } from './messages.js';
import { readProjects } from './project-list.js';
import { print, reportOn, tableLines } from './project-report.js';
import { Daemon } from './server.js';

const NOT_RUNNING = 'The daemon is not running.';

function serve(): Promise<void> {
  const log = (line: string): void => print([`${new Date().toISOString()} ${line}`]);
  return new Daemon({
    log,
    broken({ name, path, notify }, error) {
      log(`${name} is broken: ${error}`);
      if (notify) void notifyOfError(path, error);
    },
  }).serve(interruptionSignal());
}

async function start({ foreground }: { foreground?: boolean }): Promise<void> {
  // Reading the list here shows an error in it on the terminal, and not only in the log.
  readProjects();
  if (foreground) return serve();
  const running = await askDaemon('reload');
  const { pid, projects } = running ?? (await launchDaemon());
  const watching = `as process ${pid}, and watches ${plural(projects.length, 'project')}`;
  print([running ? `The daemon is already running ${watching}.` : `The daemon has started ${watching}.`]);
}

export const register: Register = (command, { setExitCode }) => {
  command
    .command('start')
    .description('watch the listed projects in the background')
    .option('--foreground', 'stay in this terminal, as a service manager needs')
    .action(start);

  command
    .command('stop')
    .description('end the daemon and all that it runs')
    .action(async () => print([(await askDaemon('stop')) ? 'The daemon has stopped.' : NOT_RUNNING]));

  command
    .command('status')
    .description('say whether it runs (exit code 0) or not (1), and how each project stands')
    .action(async () => {
      const daemon = await askDaemon('status');
      if (!daemon) {
        setExitCode(1);
        return print([NOT_RUNNING]);
      }
      const uptime = formatDuration(Date.now() - daemon.startedAt);
      const reports = readProjects().map((project) => reportOn(project, daemon));
      print([`The daemon is running as process ${daemon.pid}, for ${uptime} now.`, ...tableLines(reports)]);
    });
};
