// Checks, before any test starts, that every report can be written and harms nothing.

import fs from 'node:fs';
import path from 'node:path';
import type { Config } from '../config/config.js';
import { flagOf, type OptionTable, type ReportPath, reportPaths } from '../config/option.js';
import { STDOUT } from '../config/values.js';
import type { FoundFile } from '../core/discovery.js';
import { isInside, projectPath } from '../core/paths.js';
import { UsageError } from '../core/usage-error.js';
import { isSource, projectFileIn } from './sources.js';

/** Its `target` has symlinks resolved, as far as it exists. */
interface Output extends ReportPath {
  /** The option as errors show it, such as `--json=out/report.json`. */
  readonly shown: string;
}

type Settings = Pick<Config, 'root' | 'cwd' | 'configFile' | 'runnerFile' | 'bootstrap'>;
/** The project's test files, planned or not, as far as the command knows them. */
type Tests = Readonly<Partial<Record<'files' | 'known', readonly FoundFile[]>>>;

function nearestExisting(target: string): string {
  return fs.existsSync(target) || target === path.dirname(target) ? target : nearestExisting(path.dirname(target));
}

function realTarget(target: string): string {
  const existing = nearestExisting(target);
  return path.join(fs.realpathSync.native(existing), path.relative(existing, target));
}

/** Whether the path is a device or a pipe, such as /dev/stdout. */
function isStream(target: string): boolean {
  const stats = fs.existsSync(target) ? fs.statSync(target) : undefined;
  return stats !== undefined && !stats.isFile() && !stats.isDirectory();
}

function outputsOf(config: Settings, rows: OptionTable): Output[] {
  const { cwd } = config;
  return reportPaths(config, rows).flatMap(({ key, target, isFolder }) => {
    if (target === STDOUT || (!isFolder && isStream(target))) return [];
    const shown = isInside(cwd, target) ? projectPath(cwd, target) || '.' : target;
    return { key, target: realTarget(target), isFolder, shown: `${flagOf(key)}=${shown}` };
  });
}

function whyUnwritable({ target, isFolder }: Output): string | undefined {
  const existing = nearestExisting(target);
  const isDirectory = fs.statSync(existing).isDirectory();
  if (existing === target && isDirectory && !isFolder) return 'it is a folder';
  if (!isDirectory && (existing !== target || isFolder)) return `${existing} is a file, not a folder`;
  try {
    fs.accessSync(existing, fs.constants.W_OK);
    // Permissions don't tell of a full disk, a name that is too long, or a file system such as /proc.
    fs.statSync(target, { throwIfNoEntry: false });
    fs.rmdirSync(fs.mkdtempSync(path.join(isDirectory ? existing : path.dirname(existing), '.paralane-')));
    return undefined;
  } catch (error) {
    return `${existing} refuses it with ${(error as NodeJS.ErrnoException).code}`;
  }
}

function collide(a: Output, b: Output): boolean {
  // The two folder formats share no file name.
  if (a.isFolder && b.isFolder) return a.target === b.target;
  if (a.isFolder) return isInside(b.target, a.target) || b.target === path.join(a.target, `index.${a.key}`);
  return b.isFolder ? collide(b, a) : isInside(a.target, b.target) || isInside(b.target, a.target);
}

export function checkOutputs(config: Settings, rows: OptionTable, { files = [], known = [] }: Tests = {}): void {
  const outputs = outputsOf(config, rows);
  if (outputs.length === 0) return;
  const testFiles = new Set([...files, ...known].map((file) => file.absolutePath));
  const inputs = new Set([config.configFile, config.runnerFile, config.bootstrap]);
  const hint = 'Give the report a path of its own, such as one in reports/.';
  for (const [index, output] of outputs.entries()) {
    const { key, target, shown } = output;
    const why = whyUnwritable(output);
    if (why) throw new UsageError(`${shown} can't be written: ${why}.`, { hint });
    if (testFiles.has(target)) {
      throw new UsageError(`${shown} would overwrite a test.`, {
        hint: `${flagOf(key)} takes the path of the report to write; a filter goes after that.`,
      });
    }
    if (output.isFolder) {
      const atRisk = projectFileIn(target, key);
      if (atRisk) throw new UsageError(`${shown} could overwrite ${projectPath(config.root, atRisk)}.`, { hint });
    } else if (inputs.has(target) || isSource(target, key)) {
      const problem = fs.existsSync(target) ? 'would overwrite a file of the project' : 'has the name of a source file';
      throw new UsageError(`${shown} ${problem}.`, { hint });
    }
    const other = outputs.slice(0, index).find((each) => collide(each, output));
    if (other) throw new UsageError(`${other.shown} and ${shown} would overwrite each other.`, { hint });
  }
}
