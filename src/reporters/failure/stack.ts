import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { distPath } from '../../core/dist-path.js';
import { isInside, projectPath } from '../../core/paths.js';
import type { TestError } from '../../core/results.js';
import { RUNNERS } from '../../runners/registry.js';
import { splitLines, withoutEscapes } from '../terminal/safe-text.js';

export interface Location {
  readonly file: string;
  readonly line: number;
  readonly column?: number;
}

export interface Frame extends Location {
  readonly callee?: string;
}

/** An error without the frames of Node, paralane and the runner. */
export interface TrimmedError {
  /** The message, prefixed with the error's class unless that is a generic one. */
  readonly message: string;
  /** The frames, and between them the messages of causes. */
  readonly trace: readonly (Frame | string)[];
  /** The innermost location in the project's own code. */
  readonly origin?: Location;
}

const MAX_FRAMES = { own: 10, foreign: 3 };
const FRAME = /^\s+(?:at|❯) (?:async )?(?:(.*?) \()?(.+?):(\d+)(?::(\d+))?\)?(?: \{)?$/;
/** A frame that is only `path:line`, as in PHP's stacks and in the first line of Node's syntax errors. */
const BARE_FRAME = /^()((?:file:\/\/|[A-Za-z]:)?[\\/].*?):(\d+)$/;
const RUNNER_FOLDERS = RUNNERS.flatMap(({ ownPackages = [] }) => ownPackages).join('|');
const RUNNER = new RegExp(`/(?:${RUNNER_FOLDERS})/`.replaceAll('*', '[\\w-]*').replaceAll('/', '[\\\\/]'));
const DEPENDENCY = /(?:^|\/)(?:node_modules|vendor)\//;

function toPath(location: string, root: string): string | undefined {
  if (/^(?:node:|internal\/|eval at |<anonymous>|data:)/.test(location)) return undefined;
  try {
    return location.startsWith('file:') ? fileURLToPath(location) : path.resolve(root, location);
  } catch {
    return undefined;
  }
}

function parseFrame(text: string, root: string): Frame | undefined {
  const [, callee, location, line, column] = FRAME.exec(text) ?? BARE_FRAME.exec(text) ?? [];
  const file = location && toPath(location, root);
  if (!file || RUNNER.test(file) || isInside(distPath(''), file)) return undefined;
  const name = callee && !callee.endsWith('<anonymous>') ? callee : undefined;
  return { file, line: Number(line), column: column ? Number(column) : undefined, callee: name };
}

function isOwn({ file }: Location, root: string): boolean {
  return isInside(root, file) && !DEPENDENCY.test(projectPath(root, file));
}

/** Of each error in a chain of causes, keeps the first frames of the project and the first few of its dependencies. */
function readTrace(lines: readonly string[], root: string): (Frame | string)[] {
  const trace: (Frame | string)[] = [];
  let seen = { own: 0, foreign: 0 };
  for (const line of lines) {
    const frame = parseFrame(line, root);
    if (frame) {
      const kind = isOwn(frame, root) ? 'own' : 'foreign';
      if (++seen[kind] <= MAX_FRAMES[kind]) trace.push(frame);
    } else if (line.trim() && !/^\s+at /.test(line) && !FRAME.test(line) && !BARE_FRAME.test(line)) {
      trace.push(line);
      seen = { own: 0, foreign: 0 };
    }
  }
  return trace;
}

export function trimError(error: TestError, root: string): TrimmedError {
  const stack = withoutEscapes(error.stack ?? '');
  const plainMessage = withoutEscapes(error.message).trim();
  const kind = /^(\w*(?:Error|Exception))(?: \[\w+\])?: /m.exec(stack);
  const messageAt =
    kind && stack.startsWith(plainMessage, kind.index + kind[0].length)
      ? kind.index + kind[0].length
      : stack.indexOf(plainMessage);
  // A message may quote a stack of its own, so frames are looked for only around it.
  const [before, after] =
    messageAt < 0 ? ['', stack] : [stack.slice(0, messageAt), stack.slice(messageAt + plainMessage.length)];
  const rest = splitLines(after);
  const start = rest.findIndex((line) => FRAME.test(line) || BARE_FRAME.test(line) || line.startsWith('Caused by: '));
  const syntaxError = splitLines(before).filter((line) => BARE_FRAME.test(line));
  const trace = readTrace([...syntaxError, ...(start < 0 ? [] : rest.slice(start))], root);

  const name = kind?.[1] ?? 'Error';
  const showsName = !/^Error$|Assertion/.test(name) && !plainMessage.startsWith(name);
  const message = error.message.trimEnd().replace(/^[\r\n]+/, '');
  return {
    message: showsName ? `${name}: ${message}` : message,
    trace,
    origin: trace.find((entry): entry is Frame => typeof entry !== 'string' && isOwn(entry, root)),
  };
}

export function locationText({ file, line, column }: Location, cwd: string): string {
  const relative = projectPath(cwd, file);
  return `${relative.length < file.length ? relative : file}:${line}${column ? `:${column}` : ''}`;
}
