import fs from 'node:fs';
import path from 'node:path';
import { UsageError } from '../../core/usage-error.js';
import type { Cli, Register } from '../../run/command.js';
import { askDaemon } from './messages.js';
import { changeProjects, findProject, type ListedProject, readProjects } from './project-list.js';
import { infoLines, print, reportOn, tableLines } from './project-report.js';
import { removeStatus } from './status.js';

interface Edits {
  readonly name?: string;
  readonly path?: string;
  readonly notify?: boolean;
  readonly pause?: boolean;
  readonly resume?: boolean;
  readonly clearArgs?: boolean;
}

function realFolder(typed: string): string {
  if (fs.existsSync(typed) && fs.statSync(typed).isDirectory()) return fs.realpathSync.native(typed);
  throw new UsageError(`${path.resolve(typed)} is not a folder.`, { hint: 'Give the folder of a project.' });
}

/** Splits off the arguments for watch. Commander can't tell an omitted folder from the first argument after `--`. */
function splitOperands(cli: Cli, operands: readonly string[]): [query: string | undefined, args: readonly string[]] {
  const dashes = process.argv.indexOf('--');
  const own = operands.length - (dashes < 0 ? 0 : process.argv.length - dashes - 1);
  const hint = 'Filters and options for watch go after --.';
  if (own > 1) throw new UsageError(`"${operands[1]}" is one word too many.`, { hint });
  // A misspelt option is refused now, and not later by a daemon that no one looks at.
  cli.readCommandLine(['watch', ...operands.slice(own)]);
  return [own === 1 ? operands[0] : undefined, operands.slice(own)];
}

async function announce(done: string): Promise<void> {
  const daemon = await askDaemon('reload');
  print([done, ...(daemon ? [] : ['The daemon is not running. Start it with: paralane daemon start'])]);
}

async function add(cli: Cli, operands: string[], { name, notify = true }: Edits): Promise<void> {
  const [typed = '.', args] = splitOperands(cli, operands);
  const folder = realFolder(typed);
  const project: ListedProject = { name: name ?? path.basename(folder), path: folder, args, notify, paused: false };
  await changeProjects((projects) => {
    // Folders often share a name, and only a name that was asked for is worth an error.
    const isTaken = (wanted: string): boolean => projects.some((other) => other.name === wanted);
    let free = project.name;
    for (let number = 2; name === undefined && isTaken(free); number++) free = `${project.name}-${number}`;
    name = free;
    return [...projects, { ...project, name }];
  });
  await announce(`Added ${name} (${folder}).`);
}

async function edit(cli: Cli, operands: string[], edits: Edits): Promise<void> {
  const [query, args] = splitOperands(cli, operands);
  if (Object.keys(edits).length === 0 && args.length === 0) {
    throw new UsageError('Nothing was given to change.', { hint: 'See paralane projects edit --help.' });
  }
  const { name } = findProject(readProjects(), query);
  const edited = (old: ListedProject): ListedProject => ({
    name: edits.name ?? old.name,
    path: edits.path === undefined ? old.path : realFolder(edits.path),
    args: args.length > 0 || edits.clearArgs ? args : old.args,
    notify: edits.notify ?? old.notify,
    paused: edits.pause ?? (edits.resume ? false : old.paused),
  });
  await changeProjects((projects) => projects.map((project) => (project.name === name ? edited(project) : project)));
  await announce(`Changed ${edits.name ?? name}.`);
}

async function remove(query: string | undefined): Promise<void> {
  const project = findProject(readProjects(), query);
  await changeProjects((projects) => projects.filter(({ name }) => name !== project.name));
  await askDaemon('reload');
  removeStatus(project.path);
  print([`Removed ${project.name} from the list.`]);
}

const asJson = (value: object): string[] => [JSON.stringify({ version: 1, ...value }, null, 2)];

export const register: Register = (command, cli) => {
  command
    .command('add')
    .usage('[folder] [options] [-- filters and options for watch]')
    .description('put a project on the list; by default, the working folder')
    .argument('[words...]')
    .option('--name <name>', "what to call it (default: the folder's name)")
    .option('--no-notify', 'show no pop-ups for it')
    .action(add.bind(undefined, cli));

  command
    .command('list')
    .description('show each project with its state and verdict')
    .option('--json', 'as JSON')
    .action(async ({ json }: { json?: boolean }) => {
      const daemon = await askDaemon('status');
      const projects = readProjects().map((project) => reportOn(project, daemon));
      print(json ? asJson({ projects }) : tableLines(projects));
    });

  command
    .command('info')
    .description("show a project's settings and its last result")
    .argument('[project]', 'a name or a folder')
    .option('--json', 'as JSON')
    .action(async (query: string | undefined, { json }: { json?: boolean }) => {
      const report = reportOn(findProject(readProjects(), query), await askDaemon('status'));
      print(json ? asJson(report) : infoLines(report));
    });

  command
    .command('edit')
    .usage('[project] [options] [-- filters and options for watch]')
    .description("change a project's settings")
    .argument('[words...]')
    .option('--name <name>', 'rename it')
    .option('--path <folder>', 'say where it has moved')
    .option('--notify', 'show pop-ups for it')
    .option('--no-notify', 'show none')
    .option('--pause', 'keep it on the list, but unwatched')
    .option('--resume', 'watch it again')
    .option('--clear-args', 'drop its filters and options for watch')
    .action(edit.bind(undefined, cli));

  command
    .command('remove')
    .description('take a project off the list; its files stay as they are')
    .argument('[project]', 'a name or a folder')
    .action(remove);
};
