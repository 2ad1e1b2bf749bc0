// The files that node-tap writes of a run: its TAP, and the output of a reporter. They are made from the results.
import fs from 'node:fs';
import path from 'node:path';
import { projectPath } from '../../core/paths.js';
import { durationOf, hasFailure, type ResultNode, resultTree } from '../../core/result-tree.js';
import type { FileResult } from '../../core/results.js';
import type { InstalledPackage } from '../installed.js';
import { runStep } from '../project-steps.js';
import type { AdapterContext, OpenSuite } from '../runner.js';

const escaped = (text: string): string => text.replace(/\s+/g, ' ').replace(/[\\#]/g, '\\$&').replace(/\{$/, '{ ');

function pointOf(node: ResultNode, index: number): string[] {
  const { result, children } = node;
  const name = escaped(node.name);
  const directive = { skipped: 'SKIP', todo: 'TODO' }[result?.outcome as string];
  const remark = directive
    ? `${directive} ${escaped(result?.reason ?? '')}`
    : children.length > 0 && `time=${durationOf(node)}ms`;
  // A JSON scalar is YAML too, and no text can break out of one.
  const fields = Object.entries(result?.error ?? {}).map(([key, value]) => `  ${key}: ${JSON.stringify(value)}`);
  return [
    ...(children.length > 0 ? [`# Subtest: ${name}`, ...linesOf(children).map((line) => `    ${line}`)] : []),
    `${hasFailure(node) ? 'not ok' : 'ok'} ${index + 1} - ${name}${remark ? ` # ${remark.trimEnd()}` : ''}`,
    ...(fields.length > 0 ? ['  ---', ...fields, '  ...'] : []),
  ];
}

const linesOf = (nodes: readonly ResultNode[]): string[] => [...nodes.flatMap(pointOf), `1..${nodes.length}`];

const streamOf = (nodes: readonly ResultNode[]): string => ['TAP version 14', ...linesOf(nodes), ''].join('\n');

/** `option` gives the last value of one of node-tap's options. */
export function reportFor(
  option: (key: string) => string | undefined,
  tap: InstalledPackage,
  context: AdapterContext,
): OpenSuite['report'] {
  const { root } = context.config;
  const [outputFile, outputDir, reporterFile] = ['output-file', 'output-dir', 'reporter-file'].map(option);
  const write = (name: string, text: string): void => {
    fs.mkdirSync(path.dirname(path.resolve(root, name)), { recursive: true });
    fs.writeFileSync(path.resolve(root, name), text);
  };
  const report = async (files: readonly FileResult[]): Promise<void> => {
    const nameOf = (file: FileResult): string => projectPath(root, path.resolve(context.projectRoot, file.path));
    const nodes = files.map((file) => ({ name: nameOf(file), children: resultTree(file) }));
    if (outputFile) write(outputFile, streamOf(nodes));
    if (outputDir) for (const node of nodes) write(path.join(outputDir, `${node.name}.tap`), streamOf(node.children));
    if (!reporterFile) return;
    const reporter = option('reporter') ?? 'tap';
    write(reporterFile, '');
    // In an empty folder node-tap finds no config, and so runs no test and no hook of the project's.
    const cwd = fs.mkdtempSync(path.join(context.scratchDir, 'tap-'));
    fs.mkdirSync(path.join(cwd, 'node_modules'));
    fs.symlinkSync(tap.folder, path.join(cwd, 'node_modules/tap'), 'junction');
    const args = [
      path.join(tap.folder, 'dist/esm/run.mjs'),
      `--reporter=${fs.existsSync(path.resolve(root, reporter)) ? path.resolve(root, reporter) : reporter}`,
      `--reporter-file=${path.resolve(root, reporterFile)}`,
      ...['--disable-coverage', '--allow-empty-coverage', '-'],
    ];
    const command = { args, cwd, env: { TAP_CWD: cwd, TAP_RCFILE: undefined, TAP: undefined }, input: streamOf(nodes) };
    await runStep(`node-tap's reporter ${reporter}`, command, context).catch((error: unknown) => {
      // node-tap exits with 1 for failed tests too.
      if (!nodes.some(hasFailure) || fs.statSync(path.resolve(root, reporterFile)).size === 0) throw error;
    });
  };
  return outputFile || outputDir || reporterFile ? report : undefined;
}
