import path from 'node:path';
import type { CoveredFile } from '../assemble.js';
import { sumOf } from '../lists.js';
import { type Element, element, xmlDocument } from './element.js';
import { packagesOf, rounded } from './figures.js';
import { type Method, methodsOf } from './methods.js';

/** Crap4J calls a method crappy from this score on. */
const CRAPPY = 30;

/** Crap4J's estimate of the work it takes to bring a method below the `CRAPPY` score. */
function loadOf({ crap, complexity, coverage }: Method): number {
  return crap < CRAPPY ? 0 : complexity * (1 - coverage) + complexity / CRAPPY;
}

const fields = (values: Record<string, string | number>): Element[] =>
  Object.entries(values).map(([name, value]) => element(name, {}, value));

export function crap4jReport(files: readonly CoveredFile[], root: string): string {
  const rows = packagesOf(files).flatMap(([packageName, members]) =>
    members.flatMap((file) => methodsOf(file).map((method) => ({ packageName, file, method }))),
  );
  const methods = rows.map(({ packageName, file, method }) => {
    const [, className = file.source.name, methodName = method.name] = /^(.+)::(.+)$/.exec(method.name) ?? [];
    const values = {
      package: packageName,
      className,
      methodName,
      methodSignature: `${methodName}()`,
      fullMethod: `${methodName}() at ${file.source.name}:${method.firstLine}`,
      crap: rounded(method.crap),
      complexity: method.complexity,
      coverage: rounded(method.coverage * 100),
      crapLoad: Math.round(loadOf(method)),
    };
    return element('method', {}, fields(values));
  });

  const sum = (score: (method: Method) => number): number => sumOf(rows, ({ method }) => score(method));
  const crappy = sum((method) => Number(method.crap >= CRAPPY));
  const stats = {
    name: 'Method Crap Stats',
    methodCount: rows.length,
    crapMethodCount: crappy,
    crapLoad: Math.round(sum(loadOf)),
    totalCrap: rounded(sum((method) => method.crap)),
    crapMethodPercent: rounded((crappy * 100) / Math.max(rows.length, 1)),
  };
  return xmlDocument(
    element('crap_result', {}, [
      ...fields({ project: path.basename(root), timestamp: new Date().toISOString().slice(0, 19).replace('T', ' ') }),
      element('stats', {}, fields(stats)),
      element('methods', {}, methods),
    ]),
  );
}
