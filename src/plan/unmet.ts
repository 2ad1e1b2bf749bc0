// Answers the requirements of all planned files, each distinct question once.
import path from 'node:path';
import type { Config } from '../config/config.js';
import { describeExit } from '../core/command.js';
import type { Finding, RequirementFinder } from '../core/requirement.js';
import { shipped } from '../core/shipped.js';
import { splitClass } from '../requirements/class.js';
import { type Answer, judge, type Unmet } from '../requirements/judge.js';
import type { Asker } from '../requirements/kind.js';
import { KINDS } from '../requirements/kinds.js';
import type { Candidate } from './candidates.js';
import { atPlace, type WrittenRequirement } from './pragmas.js';

export interface Requiring extends Candidate {
  readonly id: string;
  readonly requirements: readonly WrittenRequirement[];
}

interface Question {
  readonly requirement: WrittenRequirement;
  readonly asker: Asker;
  readonly finder?: RequirementFinder;
  finding?: Finding;
}

async function probeClass({ requirement, asker: { folder, root, env } }: Question): Promise<Finding> {
  const { capture } = await import('../process/capture.js');
  const command = { program: process.execPath, args: [shipped('plan/class-probe.cjs')], cwd: root, env };
  const ended = await capture(command, { input: JSON.stringify({ requirement, folder, root }), timeoutMs: 30_000 });
  const answer = /\0(\{[^\0]*\})\0[^\0]*$/.exec(ended.stdout)?.[1];
  return answer ? JSON.parse(answer) : { present: false, found: `the process that loaded it ${describeExit(ended)}` };
}

function askJavaScript(question: Question): Finding | Promise<Finding> {
  const { requirement, asker } = question;
  const loadsModule = requirement.kind === 'class' && splitClass(requirement.subject).module !== undefined;
  return loadsModule ? probeClass(question) : KINDS[requirement.kind].find(requirement, asker);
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
  const asker = { folder: path.dirname(absolutePath), root, env: { ...process.env, ...from.suite.env } };
  const finder = from.discovery.requirements;
  if (finder?.kinds.includes(requirement.kind)) return { requirement, asker, finder };
  try {
    KINDS[requirement.kind].check(requirement);
  } catch (error) {
    throw atPlace(requirement.place, error);
  }
  return { requirement, asker };
}

/** By file id. */
export async function findUnmet(config: Config, files: readonly Requiring[]): Promise<Map<string, Unmet>> {
  const questions = new Map<string, Question>();
  const ask = (requirement: WrittenRequirement, file: Candidate): Question => {
    const { kind, subject, range } = requirement;
    const folder = kind === 'package' || kind === 'class' ? path.dirname(file.absolutePath) : '';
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
    else for (const question of own) question.finding = await askJavaScript(question);
  }

  const unmet = new Map<string, Unmet>();
  for (const file of files) {
    const answers = file.requirements.map((requirement): Answer => {
      const { finding } = ask(requirement, file);
      if (!finding) throw new Error(`The requirement at ${requirement.place} got no answer.`);
      return [requirement, finding];
    });
    const verdict = judge(answers, config.unmet);
    if (verdict) unmet.set(file.id, verdict);
  }
  return unmet;
}
