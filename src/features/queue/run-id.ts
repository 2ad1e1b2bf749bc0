import type { Env } from '../../core/command.js';
import { UsageError } from '../../core/usage-error.js';

/** For each CI, the variable that all jobs of one build share, then those that tell its attempts or projects apart. */
const BUILD_IDS: readonly (readonly [string, ...string[]])[] = [
  ['GITHUB_RUN_ID', 'GITHUB_RUN_ATTEMPT'],
  ['CI_PIPELINE_ID'],
  ['BUILDKITE_BUILD_ID'],
  ['CIRCLE_WORKFLOW_ID'],
  ['BITBUCKET_PIPELINE_UUID'],
  ['BUILD_BUILDID', 'SYSTEM_TEAMPROJECTID'],
  ['TRAVIS_BUILD_ID'],
  ['BUILD_TAG'],
];

export function runIdOf(given: string | undefined, env: Env): string {
  const names = BUILD_IDS.find(([name]) => env[name]);
  const id = given ?? names?.flatMap((name) => env[name] || []).join('-');
  if (id) return id;
  throw new UsageError('--queue needs a --run-id here, since no CI build id is set.', {
    hint: 'Give the run and its workers the same one, such as --run-id=nightly-42.',
  });
}
