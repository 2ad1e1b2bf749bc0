// What a module may consult as it loads, other than a global or a variable that its code names.

/** Something that a test file can change before it loads a module. */
export interface Condition {
  /** Matches the code of a module that could depend on it. */
  readonly usedBy: RegExp;
  read(): string;
}

const cwd = process.cwd.bind(process);

/** `env` holds the variables of a sandbox, and `context` its globals. */
export function processConditions(env: object, context: object): Condition[] {
  return [
    // Any relative path depends on the working folder.
    { usedBy: /^/, read: cwd },
    {
      usedBy: /\bprocess\s*\.\s*env\b(?!\s*\??\.\s*[\w$])|\benv\b.*=\s*process\b(?!\.)/,
      read: () => JSON.stringify(env),
    },
    { usedBy: /\b(globalThis|global|window|self)\[(?!['"]|Symbol)/, read: () => Object.keys(context).sort().join() },
  ];
}
