// What travels through the two queues.
import type { EarlierAttempt, FileResult, TestName } from '../../core/results.js';
import { earlierAttempt, fileResult, pipelineNumber } from '../../storage/result-shape.js';
import * as is from '../../storage/shape.js';

/** A job is the ids of files in the plan: one, or all of a suite whose files need each other. */
export interface FilesJob {
  readonly ids: readonly string[];
}

export type Message =
  | { readonly type: 'joined'; readonly name: string; readonly pipelines: number }
  | { readonly type: 'warning'; readonly message: string }
  | { readonly type: 'started'; readonly id: string; readonly pipeline: number }
  | { readonly type: 'slow'; readonly id: string; readonly elapsedMs: number; readonly running?: TestName }
  | { readonly type: 'requeued'; readonly id: string; readonly attempt: EarlierAttempt }
  /** A result is not settled while its process lives on, since a last hook or a late error can still revise it. */
  | { readonly type: 'finished'; readonly result: FileResult; readonly isSettled: boolean; readonly coverage?: unknown }
  | { readonly type: 'revised'; readonly result: FileResult }
  | { readonly type: 'settled'; readonly ids: readonly string[] }
  | {
      readonly type: 'left';
      /** What fails the run, such as a teardown. */
      readonly problems: readonly string[];
      /** Why it left early, where other workers can go on. */
      readonly why?: string;
      /** Its runner was told to stop early. */
      readonly stopsRun?: boolean;
      /** What belongs to no one file. */
      readonly coverage?: unknown;
    };

export type MessageOf<Type extends Message['type']> = Extract<Message, { type: Type }>;

export interface Report {
  readonly worker: string;
  /** From 0, with no gap. A command that is sent again after an outage can double a report, or delay it. */
  readonly sequence: number;
  /** What the worker's clock for `startMs` showed. */
  readonly sentMs: number;
  readonly messages: readonly Message[];
}

function shapeOf<Type extends Message['type']>(
  type: Type,
  fields: is.Fields<Omit<MessageOf<Type>, 'type'>>,
): is.Shape<Message> {
  return is.object<object>({ type: is.oneOf(type), ...fields }) as is.Shape<Message>;
}

const words = is.array(is.string);

const message = is.either(
  shapeOf('joined', { name: is.string, pipelines: pipelineNumber }),
  shapeOf('warning', { message: is.string }),
  shapeOf('started', { id: is.string, pipeline: pipelineNumber }),
  shapeOf('slow', { id: is.string, elapsedMs: is.number, running: is.optional(words) }),
  shapeOf('requeued', { id: is.string, attempt: earlierAttempt }),
  shapeOf('finished', { result: fileResult, isSettled: is.boolean, coverage: is.anything }),
  shapeOf('revised', { result: fileResult }),
  shapeOf('settled', { ids: words }),
  shapeOf('left', {
    problems: words,
    why: is.optional(is.string),
    stopsRun: is.optional(is.boolean),
    coverage: is.anything,
  }),
);

export const filesJob = is.object<FilesJob>({ ids: words });

export const report = is.object<Report>({
  worker: is.string,
  sequence: is.integer(),
  sentMs: is.number,
  messages: is.array(message),
});
