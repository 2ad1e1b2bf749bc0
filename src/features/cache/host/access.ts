/**
 * One thing that the probe saw, as a letter and its subject, so that sets can hold it:
 * - `r`ead, `l`isted, `p`robed, `w`ritten or found `m`issing: a path;
 * - `e`: the name of a variable;
 * - `d`: a doubt;
 * - `s`tarted, and `f`ollowed by a probe of its own: the id of a thread.
 */
export type Sighting = `${'r' | 'l' | 'p' | 'w' | 'm' | 'e' | 'd' | 's' | 'f'}${string}`;

/** `lasting` marks what Node remembers for the rest of the process, whoever asked. */
export type Sink = (sighting: Sighting, lasting?: boolean) => void;

export const SCRIPT = /\.[cm]?[jt]sx?$/;
