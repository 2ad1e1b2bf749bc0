import path from 'node:path';
import { dependsOn, readManifest } from '../../config/json-file.js';
import type { Host } from '../../core/protocol/host.js';
import { findPackage, installedRunner } from '../installed.js';
import { hostCommand } from '../node-command.js';
import { programHost, type Translate, warnOfFilter } from '../program-host.js';
import { type Refusals, refusalsFor } from '../refuse.js';
import type { Adapter, AdapterContext, Suite } from '../runner.js';
import { bootstrapFlags, isScript, runnerArgs } from '../shared-process.js';
import { tsxFlags, typeScriptFlags } from '../typescript-flags.js';
import { tapFiles } from './files.js';
import { nodeTapProducer } from './node-tap.js';
import type { Producer } from './producer.js';
import type { TapSettings } from './protocol.js';
import { TapReader } from './reader.js';
import { tapeProducer } from './tape.js';

const REFUSALS: Refusals = {
  '--watch': 'Use "paralane watch".',
  '--test': 'Use --runner=node.',
  ...refusalsFor(`Use paralane's own --parallel=N.`, '--jobs', '-j'),
  ...refusalsFor(`Use paralane's own --reporter, --json or --junit.`, '--reporter', '-R'),
  '--inspect-brk': 'Give it before the --: paralane --inspect-brk FILE',
};

async function producerOf(suite: Suite, context: AdapterContext): Promise<Producer> {
  const { root } = context.config;
  const args = runnerArgs(suite, context, REFUSALS);
  const manifest = readManifest(path.join(root, 'package.json')) ?? {};
  const program = suite.script?.program ?? ['tape', 'tap'].find((name) => dependsOn(manifest, name));
  if (program === 'tap') return nodeTapProducer(args, installedRunner('tap', root, 12), context);
  return tapeProducer(args, program === 'tape' ? installedRunner('tape', root, 4) : findPackage('tape', root), root);
}

/** Scripts run in a host, which sees their coverage and their leaks. Any other file is a program. */
function scriptHost(suite: Suite, producer: Producer, programs: Host, context: AdapterContext): Host {
  const { root } = context.config;
  const program = suite.script?.program;
  const { isTape } = producer;
  const flagsFor = (file: string): string[] => {
    const flags = [...(program === 'tsx' ? (tsxFlags(root) ?? []) : []), ...producer.flags(file)];
    const needsLoader = /\.[cm]?tsx?$/.test(file) && !flags.some((flag) => flag.includes('@tapjs/typescript'));
    const loader = (needsLoader && typeScriptFlags(root, flags, program !== undefined)) || [];
    return [...loader, ...flags, ...bootstrapFlags(context)];
  };
  return {
    settings: { allowsSilence: program === 'tape', args: producer.args ?? [] } satisfies TapSettings,
    launch(file, place) {
      if (!isScript(file.absolutePath)) return programs.launch(file, place);
      const flags = [...(place.shared && isTape ? ['--expose-internals'] : []), ...flagsFor(file.absolutePath)];
      return {
        command: hostCommand('tap', { cwd: root, flags, env: producer.env }),
        translate: (emit) => new TapReader(emit, { path: file.path, isHosted: true, isTape }),
      };
    },
  };
}

export const openSuite: Adapter = async (suite, context) => {
  const producer = suite.command ? undefined : await producerOf(suite, context);
  const files = await tapFiles(suite, producer, context.config.root);
  const isLikeOthers = (named: string): boolean =>
    files.some((file) => path.extname(file.absolutePath) === path.extname(named));
  return {
    title: producer?.title ?? `TAP from ${suite.command?.join(' ')}`,
    discovery: {
      files,
      accepts: (named) => (producer && isScript(named)) || files.length === 0 || isLikeOthers(named),
    },
    defaultChunkSize: 1,
    neverShares: !producer?.isTape,
    lacksSnapshots: producer?.isTape,
    hasUntimedTests: producer?.isTape,
    coveragePolicy: producer?.coveragePolicy?.bind(
      producer,
      files.map((file) => file.absolutePath),
    ),
    workerLimit: producer?.workerLimit,
    passesWithNoTests: producer?.passesWithNoTests,
    report: producer?.report,
    async start(run) {
      if (!producer?.selectsByName) warnOfFilter(suite, context);
      const translate: Translate = (path, emit) => new TapReader(emit, { path, isHosted: false });
      const programs = programHost(suite, run, context, translate);
      return { host: producer ? scriptHost(suite, producer, programs, context) : programs };
    },
  };
};
