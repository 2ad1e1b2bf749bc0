/**
 * One thing that a test process did, as a letter and a subject, so that a Set can hold it:
 * - a path that was `r`ead, `l`isted, `p`robed, `w`ritten or found `m`issing;
 * - `e`: the name of an environment variable that was read;
 * - `u`: an untracked effect;
 * - the id of a thread that was `s`tarted, or is `f`ollowed by a probe of its own.
 */
export type InputAccess = `${'r' | 'l' | 'p' | 'w' | 'm' | 'e' | 'u' | 's' | 'f'}${string}`;

/** `lasting` marks an access whose result Node remembers for the rest of the process, whoever asked. */
export type AccessSink = (access: InputAccess, lasting?: boolean) => void;

export const SCRIPT = /\.[cm]?[jt]sx?$/;
