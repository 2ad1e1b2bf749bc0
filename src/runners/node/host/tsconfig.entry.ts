// Prints a `TypeScriptProject` as JSON, by the project's own TypeScript. Its argument is the path of a tsconfig.json.
import { createRequire } from 'node:module';
import path from 'node:path';
import type { TypeScriptProject } from '../protocol.js';

interface Parsed {
  readonly options: { readonly outDir?: string; readonly sourceMap?: boolean; readonly noEmit?: boolean };
  readonly fileNames: readonly string[];
  readonly projectReferences?: readonly object[];
}

const configFile = process.argv[2] as string;
const load = createRequire(configFile);
const ts = load('typescript');
const inputs = new Set<string>();
const outputs: Record<string, string> = {};

function read(file: string): Parsed {
  inputs.add(file);
  const { config } = ts.readConfigFile(file, ts.sys.readFile);
  const parsed: Parsed = ts.parseJsonConfigFileContent(config, ts.sys, path.dirname(file), undefined, file);
  for (const source of parsed.fileNames) {
    inputs.add(path.resolve(source));
    const written: string[] = parsed.options.noEmit ? [] : ts.getOutputFileNames(parsed, source, false);
    const script = written.find((name) => /\.[cm]?js$/.test(name));
    if (script) outputs[path.resolve(source)] = path.resolve(script);
  }
  for (const reference of parsed.projectReferences ?? []) {
    const referenced = path.resolve(ts.resolveProjectReferencePath(reference));
    if (!inputs.has(referenced)) read(referenced);
  }
  return parsed;
}

const { options, projectReferences } = read(configFile);
const project: TypeScriptProject = {
  tsc: path.join(load.resolve('typescript'), '../../bin/tsc'),
  outDir: options.outDir && path.resolve(options.outDir),
  hasSourceMaps: options.sourceMap === true,
  hasReferences: Boolean(projectReferences?.length),
  inputs: [...inputs],
  outputs,
};
process.stdout.write(JSON.stringify(project));
