import type { Command, Env } from '../core/command.js';
import { capture } from './capture.js';

/** A notifier can hang where no notification service answers. */
const TIMEOUT_MS = 2000;

export interface Notification {
  readonly title: string;
  readonly body: string;
  readonly isBad: boolean;
}

const APPLE_SCRIPT = ['on run argv', 'display notification (item 2 of argv) with title (item 1 of argv)', 'end run'];

const POWERSHELL_SCRIPT = [
  '$manager = [Windows.UI.Notifications.ToastNotificationManager, Windows.UI.Notifications, ContentType = WindowsRuntime]',
  "$toast = $manager::GetTemplateContent('ToastText02')",
  "$lines = $toast.GetElementsByTagName('text')",
  '$lines.Item(0).InnerText = $env:PARALANE_TITLE',
  '$lines.Item(1).InnerText = $env:PARALANE_BODY',
  "$app = '{1AC14E77-02E7-4E5D-B744-2EB1AE5198B7}\\WindowsPowerShell\\v1.0\\powershell.exe'",
  '$manager::CreateToastNotifier($app).Show([Windows.UI.Notifications.ToastNotification]::new($toast))',
].join('; ');

/** The programs that can show a notification, best first. Its text is an argument or a variable, and never part of a script. */
export function notifierCommands(
  { title, body, isBad }: Notification,
  platform: string,
  env: Env,
): Omit<Command, 'cwd'>[] {
  if (platform === 'darwin') {
    return [{ program: 'osascript', args: [...APPLE_SCRIPT.flatMap((line) => ['-e', line]), '--', title, body] }];
  }
  if (platform === 'win32') {
    const args = ['-NoProfile', '-NonInteractive', '-Command', POWERSHELL_SCRIPT];
    return [{ program: 'powershell.exe', args, env: { PARALANE_TITLE: title, PARALANE_BODY: body } }];
  }
  // A desktop reads the body as markup, and notify-send reads its backslashes first.
  const markup = body.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
  const icon = isBad ? 'dialog-error' : 'dialog-information';
  const notifySend = ['--app-name=paralane', `--icon=${icon}`, '--', title, markup.replaceAll('\\', '\\\\')];
  const service = 'org.freedesktop.Notifications';
  const gdbus = [
    ...['call', '--session', `--dest=${service}`, '--object-path=/org/freedesktop/Notifications'],
    ...[`--method=${service}.Notify`, '--', 'paralane', '0', icon, JSON.stringify(title), JSON.stringify(markup)],
    ...['[]', '{}', '-1'],
  ];
  return [
    { program: 'notify-send', args: notifySend },
    ...(env.DBUS_SESSION_BUS_ADDRESS ? [{ program: 'gdbus', args: gdbus }] : []),
  ];
}

/** Shows a notification where there is a desktop, and does nothing where there is none. */
export async function showNotification(notification: Notification, cwd: string): Promise<void> {
  for (const command of notifierCommands(notification, process.platform, process.env)) {
    const { startError } = await capture({ ...command, cwd }, { timeoutMs: TIMEOUT_MS });
    if (!startError) return;
  }
}
