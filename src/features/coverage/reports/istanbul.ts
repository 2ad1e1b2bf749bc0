import fs from 'node:fs';
import path from 'node:path';
import libCoverage from 'istanbul-lib-coverage';
import libReport, { type Context, type ReportNode, type Visitor } from 'istanbul-lib-report';
import reports from 'istanbul-reports';
import { escapeText } from '../../../core/xml.js';
import type { CoveredFile } from '../assemble.js';
import { withoutLongLineMarks } from './long-lines.js';

/** The content of a report's files, by their path in it. */
export type Pages = Map<string, string | Uint8Array>;

export interface Screen {
  readonly columns: number;
  readonly colors: boolean;
}

/** The name of the page that belongs on screen. */
export const SCREEN = '-';

const COLORS: Readonly<Record<string, number>> = { low: 31, medium: 33, high: 32 };

/** Stands in for Istanbul's writer, which writes each file in place, line by line. */
function collectInto(pages: Pages, colors: boolean, folder = ''): object {
  return {
    writerForDir: (name: string) => collectInto(pages, colors, path.posix.join(folder, name)),
    copyFile: (from: string, name: string, header = '') =>
      pages.set(path.posix.join(folder, name), Buffer.concat([Buffer.from(header), fs.readFileSync(from)])),
    writeFile(name?: string | null) {
      const page = name && name !== SCREEN ? path.posix.join(folder, name) : SCREEN;
      const parts: string[] = [];
      return {
        write: (text: string) => parts.push(text),
        println: (text: string) => parts.push(text, '\n'),
        colorize: (text: string, grade: string) =>
          colors && page === SCREEN && COLORS[grade] ? `\x1b[${COLORS[grade]}m${text}\x1b[39m` : text,
        close: () => pages.set(page, parts.join('')),
      };
    },
  };
}

function pageOf(node: ReportNode | string): string {
  if (typeof node === 'string') return node;
  const name = node.getQualifiedName();
  if (node.isSummary()) return path.posix.join(name, 'index.html');
  return path.posix.basename(name) === 'index' ? `${name}_.html` : `${name}.html`;
}

function linkTo(from: ReportNode | string, to: ReportNode | string): string {
  const relative = path.posix.relative(path.posix.dirname(`/${pageOf(from)}`), `/${pageOf(to)}`);
  return relative.split('/').map(encodeURIComponent).join('/');
}

/** Replaces Istanbul's breadcrumb, which puts the names of files into the page unescaped. */
function breadcrumb(node: ReportNode): string {
  const links: string[] = [];
  for (let parent = node.getParent() as ReportNode | null; parent; parent = parent.getParent() as ReportNode | null) {
    links.unshift(`<a href="${linkTo(node, parent)}">${escapeText(parent.getRelativeName() || 'All files')}</a>`);
  }
  return links.length > 0 ? `${links.join(' / ')} ${escapeText(node.getRelativeName())}` : 'All files';
}

export function loadReporter(name: 'html'): void {
  reports.create(name);
}

/** The formats that istanbul-reports renders. */
export class IstanbulReports {
  readonly #context: Context;

  constructor(files: readonly CoveredFile[], watermarks?: object) {
    const coverageMap = libCoverage.createCoverageMap();
    for (const { coverage } of files) coverageMap.addFileCoverage(coverage);
    const texts = new Map(files.map(({ source }) => [source.path, source.text]));
    const sourceFinder = (file: string): string => texts.get(file) ?? '';
    this.#context = libReport.createContext({ coverageMap, sourceFinder, watermarks });
  }

  html(): Pages {
    const report = reports.create('html', {
      linkMapper: { getPath: pageOf, relativePath: linkTo, assetPath: linkTo } as never,
    });
    const { onDetail } = report as unknown as Required<Pick<Visitor<ReportNode>, 'onDetail'>>;
    return this.#render(
      Object.assign(report, {
        getBreadcrumbHtml: breadcrumb,
        onDetail: (node: ReportNode, context: Context) =>
          onDetail.call(report, withoutLongLineMarks(node, context), context),
      }),
    );
  }

  /** Renders a format that is one file. A text report is fitted to `screen`, if that is given. */
  single(format: 'lcovonly' | 'json' | 'text' | 'text-summary', options: object, screen?: Screen): string {
    return this.named(format, { ...options, file: SCREEN }, screen).get(SCREEN) as string;
  }

  /** Renders a reporter of istanbul-reports, or that of a module, just as it is. */
  named(name: string, options: object, screen?: Screen): Pages {
    return this.#render(reports.create(name as 'text', { maxCols: screen?.columns ?? 0, ...options }), screen?.colors);
  }

  #render(report: { execute(context: Context): void }, colors = false): Pages {
    const pages: Pages = new Map();
    report.execute(Object.create(this.#context, { writer: { value: collectInto(pages, colors) } }));
    return pages;
  }
}
