/**
 * One thing that a test process did, as a letter and a subject, so that a Set can hold it:
 * - a path that was `r`ead, `l`isted, `p`robed, `w`ritten or found `m`issing;
 * - `e`: the name of an environment variable that was read;
 * - `n`: the name of a module that a runner has resolved by itself;
 * - `u`: an untracked effect;
 * - the id of a thread that was `s`tarted, or is `f`ollowed by a probe of its own.
 */
export type InputAccess = `${'r' | 'l' | 'p' | 'w' | 'm' | 'e' | 'n' | 'u' | 's' | 'f'}${string}`;

/**
 * - `lasting`: its result is remembered for the rest of the process, whoever asked.
 * - `stat`: a read of the path's metadata, and not of its content.
 */
export type AccessHint = 'lasting' | 'stat';

export type AccessSink = (access: InputAccess, hint?: AccessHint) => void;

export const SCRIPT = /\.[cm]?[jt]sx?$/;
