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
      /** Why the worker left early, in a case where other workers can go on. */
      readonly why?: string;
      /** The worker's runner was told to stop early. */
      readonly stopsRun?: boolean;
      /** Coverage that belongs to no one file. */
      readonly coverage?: unknown;
    };

export type MessageOf<Type extends Message['type']> = Extract<Message, { type: Type }>;

export interface Report {
  readonly worker: string;
  /** Counts a worker's reports from 0. A command that is resent after an outage can double a report, or delay it. */
  readonly sequence: number;
  /** When the report was sent, by the clock of the worker's `startMs` values. */
  readonly sentMs: number;
  readonly messages: readonly Message[];
}

function shapeOf<Type extends Message['type']>(
  type: Type,
  fields: is.Fields<Omit<MessageOf<Type>, 'type'>>,
): is.Shape<Message> {
  return is.object<object>({ type: is.oneOf(type), ...fields }) as is.Shape<Message>;
}

const strings = is.array(is.string);

const message = is.either(
  shapeOf('joined', { name: is.string, pipelines: pipelineNumber }),
  shapeOf('warning', { message: is.string }),
  shapeOf('started', { id: is.string, pipeline: pipelineNumber }),
  shapeOf('slow', { id: is.string, elapsedMs: is.number, running: is.optional(strings) }),
  shapeOf('requeued', { id: is.string, attempt: earlierAttempt }),
  shapeOf('finished', { result: fileResult, isSettled: is.boolean, coverage: is.anything }),
  shapeOf('revised', { result: fileResult }),
  shapeOf('settled', { ids: strings }),
  shapeOf('left', {
    problems: strings,
    why: is.optional(is.string),
    stopsRun: is.optional(is.boolean),
    coverage: is.anything,
  }),
);

export const filesJob = is.object<FilesJob>({ ids: strings });

export const report = is.object<Report>({
  worker: is.string,
  sequence: is.integer(),
  sentMs: is.number,
  messages: is.array(message),
});
