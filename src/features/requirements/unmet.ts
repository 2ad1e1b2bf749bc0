// Answers the requirements of all planned files, each distinct question once.

import fs from 'node:fs';
import path from 'node:path';
import type { Config } from '../../config/config.js';
import type { Finding, RequirementFinder } from '../../core/requirement.js';
import type { Candidate } from '../../plan/candidates.js';
import type { Requiring } from '../../plan/plan.js';
import { atPlace, type WrittenRequirement } from '../../plan/pragmas.js';
import { type Answer, evaluate, type Unmet } from './evaluate.js';
import type { RequirementContext } from './kind.js';
import { KINDS } from './kinds.js';

interface Question {
  readonly requirement: WrittenRequirement;
  readonly context: RequirementContext;
  readonly finder?: RequirementFinder;
  finding?: Finding;
}

/** Test files below one package.json or node_modules resolve a package alike, and can share the answer. */
function resolvingFolder(folder: string, known: Map<string, string>): string {
  const isTop = (): boolean =>
    folder === path.dirname(folder) ||
    ['package.json', 'node_modules'].some((name) => fs.existsSync(path.join(folder, name)));
  const top = known.get(folder) ?? (isTop() ? folder : resolvingFolder(path.dirname(folder), known));
  known.set(folder, top);
  return top;
}

async function askFinder(finder: RequirementFinder, questions: readonly Question[]): Promise<void> {
  try {
    const findings = await finder.find(questions.map(({ requirement }) => requirement));
    for (const [index, question] of questions.entries()) question.finding = findings[index];
  } catch (error) {
    // Asking one by one finds the pragma that is at fault.
    for (const { requirement } of questions) {
      await finder.find([requirement]).catch((cause) => Promise.reject(atPlace(requirement.place, cause)));
    }
    throw error;
  }
}

function questionOf(requirement: WrittenRequirement, { absolutePath, from }: Candidate, root: string): Question {
  const context = { folder: path.dirname(absolutePath), root, env: { ...process.env, ...from.suite.env } };
  const finder = from.discovery.requirements;
  if (finder?.kinds.includes(requirement.kind)) return { requirement, context, finder };
  try {
    KINDS[requirement.kind].check(requirement);
  } catch (error) {
    throw atPlace(requirement.place, error);
  }
  return { requirement, context };
}

/** The outcome of each file that has unmet requirements, by file id. */
export async function findUnmet(
  config: Pick<Config, 'root' | 'unmet'>,
  files: readonly Requiring[],
): Promise<Map<string, Unmet>> {
  const questions = new Map<string, Question>();
  const folders = new Map<string, string>();
  const ask = (requirement: WrittenRequirement, file: Candidate): Question => {
    const { kind, subject, range } = requirement;
    const own = path.dirname(file.absolutePath);
    const folder = subject.startsWith('.') ? own : resolvingFolder(own, folders);
    const key = JSON.stringify([file.from.suite.name, folder, kind, subject, range]);
    const question = questions.get(key) ?? questionOf(requirement, file, config.root);
    questions.set(key, question);
    return question;
  };
  for (const file of files) for (const requirement of file.requirements) ask(requirement, file);

  const all = [...questions.values()];
  for (const finder of new Set(all.map((question) => question.finder))) {
    const own = all.filter((question) => question.finder === finder);
    if (finder) await askFinder(finder, own);
    else for (const each of own) each.finding = KINDS[each.requirement.kind].find(each.requirement, each.context);
  }

  const unmet = new Map<string, Unmet>();
  for (const file of files) {
    const answers = file.requirements.map((requirement): Answer => {
      const { finding } = ask(requirement, file);
      if (!finding) throw new Error(`The requirement at ${requirement.place} got no answer.`);
      return [requirement, finding];
    });
    const verdict = evaluate(answers, config.unmet);
    if (verdict) unmet.set(file.id, verdict);
  }
  return unmet;
}
