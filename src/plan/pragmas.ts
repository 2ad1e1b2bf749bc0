import { parseDuration } from '../config/values.js';
import { REQUIREMENT_KINDS, type Requirement, type UnmetOutcome } from '../core/requirement.js';
import { closest, suggest } from '../core/suggest.js';
import { UsageError } from '../core/usage-error.js';
import type { CommentLine } from './file-head.js';

export interface WrittenRequirement extends Requirement {
  /** The pragma's file and line, as in `test/a.test.js:2`. */
  readonly place: string;
}

export interface Pragmas {
  readonly requirements: WrittenRequirement[];
  readonly groups: string[];
  readonly locks: string[];
  serial: boolean;
  isolate: boolean;
  split?: boolean;
  timeoutMs?: number;
}

const EXAMPLES: Readonly<Record<Requirement['kind'], string>> = {
  package: 'pg ^8.11',
  class: 'pg#Pool',
  env: 'DATABASE_URL',
  node: '>=22',
  os: 'linux',
  command: 'ffmpeg',
};

const TAGS = [
  ...REQUIREMENT_KINDS.flatMap((kind) => [`@requires-${kind}`, `@forbids-${kind}`]),
  ...['lock', 'serial', 'isolate', 'split', 'timeout'].map((name) => `@paralane-${name}`),
];

/** Puts a file and line in front of a UsageError's message. */
export function atPlace(place: string, error: unknown): unknown {
  return error instanceof UsageError ? new UsageError(`${place}: ${error.message}`, { hint: error.hint }) : error;
}

function requirementOf(tag: string, body: string, message: string | undefined): Requirement | undefined {
  const kind = REQUIREMENT_KINDS.find((name) => tag === `@requires-${name}` || tag === `@forbids-${name}`);
  if (!kind) return undefined;
  const [, condition = body, outcome] = /^(.*?)\(([^()]*)\)$/.exec(body) ?? [];
  if (outcome !== undefined && outcome !== 'skip' && outcome !== 'fail') {
    throw new UsageError(`"(${outcome})" is not an outcome.`, {
      hint: 'Write (skip) or (fail), and put " -- " before a message.',
    });
  }
  const [subject, ...range] = condition.trim().split(/\s+/);
  if (!subject) throw new UsageError(`${tag} names nothing.`, { hint: `For example: ${tag} ${EXAMPLES[kind]}` });
  return {
    kind,
    subject,
    range: range.join(' ') || undefined,
    forbidden: tag.startsWith('@forbids'),
    outcome: outcome as UnmetOutcome | undefined,
    message: message || undefined,
  };
}

function addPragma(pragmas: Pragmas, tag: string, rest: string, place: string): void {
  const [written = '', message] = rest.split(/\s--(?:\s+(.*))?$/);
  const body = written.trim();
  const words = body.split(/[\s,]+/).filter(Boolean);
  if (body.includes('\ufffd') && (tag === '@group' || TAGS.includes(tag))) {
    throw new UsageError(`${tag} holds a character in an unknown encoding.`, { hint: 'Save the file as UTF-8.' });
  }
  const requirement = requirementOf(tag, body, message);
  if (requirement) pragmas.requirements.push({ ...requirement, place });
  else if (tag === '@group') pragmas.groups.push(...words);
  else if (tag === '@paralane-serial') pragmas.serial = true;
  else if (tag === '@paralane-isolate') pragmas.isolate = true;
  else if (tag === '@paralane-split') pragmas.split = true;
  else if (tag === '@paralane-lock') {
    // Text that follows after a gap is a remark, or each of its words would become a lock.
    const locks = body.split(/\s{2,}/)[0]?.match(/[^\s,]+/g);
    if (!locks) throw new UsageError(`${tag} names no lock.`, { hint: `For example: ${tag} database` });
    pragmas.locks.push(...locks.filter((lock) => !pragmas.locks.includes(lock)));
  } else if (tag === '@paralane-timeout') {
    pragmas.timeoutMs = parseDuration(words[0] ?? '');
    if (pragmas.timeoutMs === undefined) {
      throw new UsageError(`${tag} takes a duration, not "${body}".`, { hint: 'Write it like 500ms, 30s or 10m.' });
    }
  } else if (/^@(?:requires|forbids|paralane)-/i.test(tag) || (/[-_]/.test(tag) && closest(tag, TAGS))) {
    throw new UsageError(`${tag} is not a pragma.`, { hint: suggest(tag, TAGS) });
  }
}

const blank = (): Pragmas => ({ requirements: [], groups: [], locks: [], serial: false, isolate: false });
const NONE = blank();

/** `path` names the file in errors. A pragma begins its line, so prose may mention one. */
export function parsePragmas(comments: readonly CommentLine[], path: string): Pragmas {
  const pragmas = comments.length > 0 ? blank() : NONE;
  for (const { text, line } of comments) {
    const [, tag, rest = ''] = /^(@\S+)(.*)$/.exec(text) ?? [];
    try {
      if (tag) addPragma(pragmas, tag, rest, `${path}:${line}`);
    } catch (error) {
      throw atPlace(`${path}:${line}`, error);
    }
  }
  return pragmas;
}
