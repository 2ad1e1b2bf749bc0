// What a command of c8 or nyc measures, checks and writes.
import path from 'node:path';
import { readManifest } from '../../../config/json-file.js';
import { type CoveragePolicy, type EmbeddedTool, type Instrumenter, limitsOf } from '../../../core/coverage-policy.js';
import { UsageError } from '../../../core/usage-error.js';
import { findPackage } from '../../../runners/installed.js';
import { type Fields, parseToolArgs, readToolConfig, type Tool } from './tool-config.js';

export type ToolCall = Pick<EmbeddedTool, 'args' | 'isInScript' | 'coveredBy'> &
  Partial<Pick<EmbeddedTool, 'owner'>> & { readonly program: Tool };

/** The threshold for lines where `check-coverage` names none. */
const DEFAULT_LINES = 90;

/** The command of a call that runs no tests, such as `report`. */
export const subcommandOf = ({ args }: Pick<ToolCall, 'args'>): string | undefined =>
  args[0]?.startsWith('-') === false ? args[0] : undefined;

function instrumenterOf(
  nyc: string,
  fields: Fields,
  { isInScript }: ToolCall,
  folder: string,
): Instrumenter | undefined {
  // nyc instruments no ES module, so there it would measure nothing.
  if (readManifest(path.join(folder, 'package.json'))?.type === 'module') return undefined;
  const readsSourceMaps = fields.sourceMap !== false;
  // A compiler that instruments does so under the variables of the script that calls nyc.
  if (fields.instrument === false) return isInScript ? { nyc, readsSourceMaps } : undefined;
  const { esModules = true, parserPlugins, ignoreClassMethod = [] } = fields;
  const ignoreClassMethods = [ignoreClassMethod].flat();
  return {
    nyc,
    readsSourceMaps,
    options: { esModules, ignoreClassMethods, ...(parserPlugins ? { parserPlugins } : {}) },
  };
}

export async function toolPolicy(call: ToolCall, folder: string): Promise<CoveragePolicy> {
  const { program: tool, owner, isInScript, coveredBy } = call;
  const command = subcommandOf(call);
  const given = parseToolArgs(tool, call.args);
  const nyc = tool === 'nyc' ? findPackage('nyc', owner?.folder ?? folder)?.folder : undefined;
  const fields = { ...(await readToolConfig(tool, folder, given.config?.toString(), nyc)), ...given };

  const refuse = (key: string, wanted: string): never => {
    throw new UsageError(`"${key}" in the ${tool} config must be ${wanted}.`, { hint: `Mend the ${tool} config.` });
  };
  const list = (key: string): string[] | undefined => {
    if (fields[key] === undefined || fields[key] === null) return undefined;
    const items = [fields[key]].flat();
    return items.every((item) => typeof item === 'string') ? items : refuse(key, 'text or a list of texts');
  };
  const isFull = tool === 'c8' && fields[100] === true;
  const isChecked = isFull || fields.checkCoverage === true || command === 'check-coverage';
  const limits = limitsOf((metric) => {
    if (!isChecked || isFull) return isFull && 100;
    const written = fields[metric] === undefined && metric === 'lines' ? DEFAULT_LINES : fields[metric];
    const value = Number([written].flat().at(-1) ?? 0);
    return value >= 0 && value <= 100 ? value : refuse(metric, 'a number from 0 to 100');
  });

  const isC8 = tool === 'c8';
  const isQuiet = command === 'check-coverage' || (fields.silent === true && !command);
  const skipFull = fields.skipFull === true;
  const reports = (isQuiet ? [] : (list('reporter') ?? ['text'])).map((name) => ({
    name,
    folder: list('reportDir')?.at(-1) ?? 'coverage',
    options: { skipFull, skipEmpty: fields.skipEmpty === true, ...Object(fields.reporterOptions)[name] },
  }));
  const extensions = list('extension');
  const afterRemap = (fields.excludeAfterRemap ?? !isC8) === true;
  return {
    tool: owner?.name ?? tool,
    folder,
    isInScript,
    figures: isC8 ? 'c8' : 'ast',
    instrumenter: nyc ? instrumenterOf(nyc, fields, call, folder) : undefined,
    sources: {
      include: list('include')?.filter(Boolean) ?? [],
      // To both tools, a glob that starts with `./` matches nothing.
      exclude: list('exclude')?.filter((glob) => !glob.startsWith('./')),
      extensions: extensions && (isC8 ? extensions : [...extensions, '.js']),
      all: fields.all === true,
      searchFolders: list('src'),
      countsDependencies: fields.excludeNodeModules === false,
      countsOutsideFolder: fields.allowExternal === true,
      matches: afterRemap ? (isC8 ? undefined : 'both') : 'script',
      coveredBy,
    },
    thresholds: [{ limits, perFile: fields.perFile === true }],
    reports,
    skipFull,
    watermarks: typeof fields.watermarks === 'object' ? (fields.watermarks ?? undefined) : undefined,
  };
}
