// Writes a shell's completion script from the commands and the option rows.
import type { Command } from '../run/command.js';
import type { Flag } from './flags.js';

export const SHELLS = ['bash', 'zsh', 'fish'] as const;

export interface Completed {
  readonly name: string;
  readonly command: Command;
  readonly flags: readonly Flag[];
  /** Its subcommands, or the other words that may follow it. */
  readonly words: readonly string[];
}

const quote = (text: string): string => `'${text.replaceAll("'", `'\\''`)}'`;

/** The words that a flag's value can be, as its JSON Schema lists them. */
function choicesOf({ option }: Flag): string[] {
  const listed = (schema: Record<string, unknown>): string[] =>
    (schema.enum as string[] | undefined) ?? (schema.anyOf as (typeof schema)[] | undefined)?.flatMap(listed) ?? [];
  return listed(option.value.schema);
}

const needsValue = (flag: Flag): boolean => flag.option.bare === undefined;

function bash(commands: readonly Completed[]): string {
  const names = commands.map(({ name }) => name);
  const byCommand = commands.map(({ name, flags, words }) => {
    const typed = flags.map((flag) => flag.long + (needsValue(flag) ? '=' : ''));
    const first = name === 'run' ? names : words;
    return `    ${name}) flags=${quote([...typed, '--help'].join(' '))} words=${quote(first.join(' '))} ;;`;
  });
  const withChoices = new Map(commands.flatMap(({ flags }) => flags.map((flag) => [flag.long, choicesOf(flag)])));
  const byFlag = [...withChoices].flatMap(([long, choices]) =>
    choices.length > 0 ? `    ${long}) words=${quote(choices.join(' '))} ;;` : [],
  );
  return `# Load it with: source <(paralane completion bash)
_paralane() {
  local current=\${COMP_WORDS[COMP_CWORD]} previous=\${COMP_WORDS[COMP_CWORD-1]} command=run flags words word
  for word in "\${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
    case $word in ${names.join('|')}) command=$word; break ;; esac
  done
  case $command in
${byCommand.join('\n')}
  esac
  # Bash splits --name=value into three words.
  if [[ $current == = ]]; then current= words=; elif [[ $previous == = ]]; then previous=\${COMP_WORDS[COMP_CWORD-2]} words=; fi
  case $previous in
${byFlag.join('\n')}
  esac
  [[ $current == -* ]] && words=$flags
  COMPREPLY=($(compgen -W "$words" -- "$current"))
  [[ \${COMPREPLY[0]} == *= ]] && compopt -o nospace 2>/dev/null
  return 0
}
complete -o default -F _paralane paralane`;
}

function zsh(commands: readonly Completed[]): string {
  const escaped = (text: string): string => text.replace(/[[\]:\\]/g, '\\$&');
  const specOf = (flag: Flag): string => {
    const { about, argument, repeatable } = flag.option;
    const choices = choicesOf(flag);
    const value = `:${escaped(argument ?? '')}:${choices.length > 0 ? `(${choices.join(' ')})` : '_files'}`;
    const head = `${repeatable ? '*' : ''}${flag.long}`;
    return quote(needsValue(flag) ? `${head}=[${escaped(about)}]${value}` : `${head}[${escaped(about)}]`);
  };
  const byCommand = commands.map(({ name, flags, words }) => {
    const operands = words.length > 0 ? `(${words.join(' ')})` : name === 'run' ? '_paralane_start' : '_files';
    return `    ${name}) _arguments ${[...flags.map(specOf), quote(`*: :${operands}`)].join(' \\\n      ')} ;;`;
  });
  return `#compdef paralane
# Load it with: source <(paralane completion zsh)
_paralane_start() {
  local -a known=(${commands.map(({ name, command }) => quote(`${name}:${escaped(command.about)}`)).join(' ')})
  _describe command known
  _files
}
_paralane() {
  case \${words[(r)(${commands.map(({ name }) => name).join('|')})]:-run} in
${byCommand.join('\n')}
  esac
}
compdef _paralane paralane`;
}

function fish(commands: readonly Completed[]): string {
  const others = commands.flatMap(({ name }) => (name === 'run' ? [] : name)).join(' ');
  const lines = commands.flatMap(({ name, command, flags, words }) => {
    const when = name === 'run' ? `not __fish_seen_subcommand_from ${others}` : `__fish_seen_subcommand_from ${name}`;
    const complete = (rest: string): string => `complete -c paralane -n ${quote(when)} ${rest}`;
    return [
      `complete -c paralane -n __fish_use_subcommand -a ${name} -d ${quote(command.about)}`,
      ...(words.length > 0 ? [complete(`-f -a ${quote(words.join(' '))}`)] : []),
      ...flags.map((flag) => {
        const choices = choicesOf(flag).join(' ');
        const value = choices ? ` -x -a ${quote(choices)}` : needsValue(flag) ? ' -r' : '';
        return complete(`-l ${flag.long.slice(2)}${value} -d ${quote(flag.option.about)}`);
      }),
    ];
  });
  return ['# Load it with: paralane completion fish | source', ...lines].join('\n');
}

export function completionScript(shell: (typeof SHELLS)[number], commands: readonly Completed[]): string {
  return `${{ bash, zsh, fish }[shell](commands)}\n`;
}
