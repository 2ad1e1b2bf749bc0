import path from 'node:path';
import type { CoveredFile } from '../assemble.js';
import { sumOf } from '../lists.js';
import { type Ratio, ratioOf } from '../thresholds.js';
import { type Element, element, xmlDocument } from './element.js';
import { executableLines, type Line, packagesOf, rounded } from './figures.js';
import { type Method, methodsOf } from './methods.js';

const rate = ({ covered, total }: Ratio): number => (total === 0 ? 1 : Math.floor((covered / total) * 1e4) / 1e4);

function lineElement({ number, count, arms }: Line): Element {
  const [covered, total] = [arms.filter(Boolean).length, arms.length];
  const conditions = total > 0 ? `${Math.floor((covered * 100) / total)}% (${covered}/${total})` : undefined;
  return element('line', { number, hits: count, branch: String(total > 0), 'condition-coverage': conditions });
}

function methodElement({ name, firstLine, calls, coverage, complexity }: Method, index: number): Element {
  // Jenkins refuses a class in which two methods have the same name and signature.
  const signature = `(${firstLine}:${index})V`;
  const rates = { 'line-rate': rounded(coverage, 4), 'branch-rate': rounded(coverage, 4) };
  const lines = element('lines', {}, [lineElement({ number: firstLine, count: calls, arms: [] })]);
  return element('method', { name, signature, ...rates, complexity }, [lines]);
}

export function coberturaReport(files: readonly CoveredFile[], root: string): string {
  const methods = new Map(files.map((file) => [file, methodsOf(file)]));
  const figures = (members: readonly CoveredFile[]): Record<string, number> => ({
    'line-rate': rate(ratioOf(members, 'lines')),
    'branch-rate': rate(ratioOf(members, 'branches')),
    complexity: sumOf(members, (file) => sumOf(methods.get(file) ?? [], (method) => method.complexity)),
  });
  const classElement = (file: CoveredFile): Element =>
    element('class', { name: path.basename(file.source.path), filename: file.source.name, ...figures([file]) }, [
      element('methods', {}, methods.get(file)?.map(methodElement)),
      element('lines', {}, executableLines(file).map(lineElement)),
    ]);
  const packages = packagesOf(files).map(([name, members]) =>
    element('package', { name, ...figures(members) }, [element('classes', {}, members.map(classElement))]),
  );

  const [lines, branches] = [ratioOf(files, 'lines'), ratioOf(files, 'branches')];
  const totals = {
    'lines-valid': lines.total,
    'lines-covered': lines.covered,
    'branches-valid': branches.total,
    'branches-covered': branches.covered,
  };
  return xmlDocument(
    element('coverage', { ...totals, ...figures(files), timestamp: Date.now(), version: '0.1' }, [
      element('sources', {}, [element('source', {}, root)]),
      element('packages', {}, packages),
    ]),
  );
}
