import fs from 'node:fs';
import path from 'node:path';
import { projectPath } from '../../core/paths.js';
import type { RunContext } from '../../run/context.js';
import type { Adapter, AdapterContext, OpenSuite, Suite } from '../../runners/runner.js';
import { type Digests, TICK_MS } from './digests.js';
import { isOutputFile, leadsOutside } from './file-tree.js';
import type { Observations } from './observations.js';
import { type Inputs, inputDepth, SERVICE_INPUTS_VARIABLE } from './protocol.js';
import { toRanges } from './ranges.js';
import { type FileRecord, RecordStore } from './record-store.js';
import { readServiceInputs, type ServiceInputs } from './service-inputs.js';
import { commonFiles, settingsKeysOf } from './settings-key.js';
import { fromPortableJson, nameOf, portableJson } from './stored-paths.js';

/** As many as there are passes of one file. */
const OPENINGS_PER_SUITE = 4;

/** What an adapter said as it opened a suite. */
type Remark = ['notify', 'info' | 'warning', string] | ['leaveOut', string];

/** The result of opening a suite, which holds while the config and the names of the project's files stay the same. */
interface StoredOpening extends FileRecord {
  readonly suite: string;
  /** An `OpenSuite` without its functions, and its `Remark`s. */
  readonly json: string;
}

interface Opening {
  readonly key: string;
  readonly suite: Suite;
  readonly opened: OpenSuite;
  readonly remarks: readonly Remark[];
  readonly inputs: Inputs;
  readonly startedAt: number;
  /** The digest of each searched folder, from before the search. */
  readonly trees: ReadonlyMap<string, string>;
}

/**
 * Opens suites so that their service processes record what they depend on. Under `--cache` it also replays the opening
 * itself, and then starts the runner only if a file has to run.
 */
export class SuiteOpener {
  readonly #run: RunContext;
  readonly #digests: Digests;
  /** By suite: the file to which its services append their inputs. */
  readonly #logs = new Map<string, string>();
  readonly #openings: Opening[] = [];
  readonly #asked = new Set<string>();
  #opened = 0;
  #store: RecordStore<StoredOpening> | undefined;

  /** `digests` serves the whole time before the tests start. */
  constructor(run: RunContext, digests: Digests) {
    this.#run = run;
    this.#digests = digests;
  }

  async open(suite: Suite, context: AdapterContext, adapter: Adapter): Promise<OpenSuite> {
    const { root, cache, coverage, wholeScript } = this.#run.config;
    const key = cache ? settingsKeysOf(this.#run, suite, [Boolean(coverage), wholeScript])[0] : '';
    const openNow = () => this.#openRecording(key, suite, context, adapter);
    // A suite is opened a second time after a step of the script, which may have changed its files.
    const isFirstTime = !this.#asked.has(suite.name);
    this.#asked.add(suite.name);
    const stored = cache && isFirstTime ? this.#stored.entries.get(key) : undefined;
    if (!stored || this.#stored.staleFinder(this.#digests)(stored)) return openNow();

    const [opened, remarks] = fromPortableJson(root, stored.json) as [OpenSuite, Remark[]];
    const known = new Set(opened.discovery.files.map(({ absolutePath }) => absolutePath));
    // Only the runner can tell whether it would run a file that it has not found by itself.
    const namesOtherFile = (filter: string): boolean =>
      path.extname(filter) !== '' && !known.has(path.resolve(this.#run.config.cwd, filter));
    if (this.#run.config.filters.some(namesOtherFile)) return openNow();
    for (const remark of remarks) {
      if (remark[0] === 'notify') context.notify(remark[1], remark[2]);
      else context.leaveOut(remark[1]);
    }
    let real: Promise<OpenSuite> | undefined;
    return {
      ...opened,
      discovery: { ...opened.discovery, accepts: (file) => known.has(file) },
      async start(facts) {
        real ??= openNow();
        return (await real).start(facts);
      },
    };
  }

  /** What the suite's services have recorded so far, if it has any that do. */
  serviceInputs(suite: string): ServiceInputs | undefined {
    const log = this.#logs.get(suite);
    return log ? readServiceInputs(log, this.#run.config.cache) : undefined;
  }

  /** Notes when the openings' inputs were read, and under `--cache` stores the openings that can be replayed. */
  store(observations: Observations): void {
    const { root, cache } = this.#run.config;
    for (const { key, suite, opened, remarks, inputs, startedAt, trees } of this.#openings) {
      const observation = observations.observe(inputs, startedAt);
      if (!cache) continue;
      const store = this.#stored;
      store.entries.delete(key);
      if (observation.doubts.length > 0 || !this.#isReplayable(opened) || observations.findChanged(observation))
        continue;
      const listed = [...trees].map(([folder, digest]) => ({ input: `s${nameOf(root, folder)}` as const, digest }));
      const facts = toRanges([...observations.facts(observation), ...listed].map((fact) => store.place(fact)));
      const json = portableJson(root, [opened, remarks]);
      store.entries.set(key, { path: '.', source: 'recorded', doubts: [], facts, suite: suite.name, json });
      const older = [...store.entries].filter(([, entry]) => entry.suite === suite.name).slice(0, -OPENINGS_PER_SUITE);
      for (const [oldKey] of older) store.entries.delete(oldKey);
    }
    if (cache && this.#openings.length > 0) this.#stored.write();
  }

  get #stored(): RecordStore<StoredOpening> {
    this.#store ??= new RecordStore(this.#run.config.root, 'suites.jsonl');
    return this.#store;
  }

  /** Whether all but `start` is data, and a new test file would show in the searched folders' digests. */
  #isReplayable({ start, discovery: { accepts, ...discovery }, ...rest }: OpenSuite): boolean {
    const { searchedFolders = [] } = rest;
    if (discovery.requirements || Object.values(rest).some((value) => typeof value === 'function')) return false;
    if (searchedFolders.some((folder) => this.#linksToOtherFolder(folder))) return false;
    const trees = searchedFolders.map((folder) => [folder, new Set(this.#digests.tree(folder).files)] as const);
    const isListed = (file: string): boolean => trees.some(([folder, names]) => names.has(projectPath(folder, file)));
    return trees.length > 0 && discovery.files.every(({ absolutePath: file }) => !isOutputFile(file) && isListed(file));
  }

  #linksToOtherFolder(folder: string): boolean {
    const isFolder = (name: string) =>
      fs.statSync(path.resolve(folder, name), { throwIfNoEntry: false })?.isDirectory();
    return [...this.#digests.tree(folder).links.values()].some((target) => leadsOutside(target) && isFolder(target));
  }

  async #openRecording(key: string, suite: Suite, context: AdapterContext, adapter: Adapter): Promise<OpenSuite> {
    const { config, scratchDir } = this.#run;
    const log = path.join(scratchDir, `service-inputs-${this.#opened++}`);
    this.#logs.set(suite.name, log);
    const settings = JSON.stringify({ root: config.root, scratch: log, inputs: inputDepth(config) });
    const remarks: Remark[] = [];
    // A process takes more than a tick to start, so what a setup has just written counts as unchanged.
    const startedAt = Date.now() + TICK_MS + 1;
    const opened = await adapter(suite, {
      ...context,
      startService: (title, command) =>
        context.startService(title, { ...command, env: { ...command.env, [SERVICE_INPUTS_VARIABLE]: settings } }),
      notify(level, message) {
        remarks.push(['notify', level, message]);
        context.notify(level, message);
      },
      leaveOut(what) {
        remarks.push(['leaveOut', what]);
        context.leaveOut(what);
      },
    });

    const recorded = this.serviceInputs(suite.name)?.common;
    if (recorded) {
      const inputs = { ...recorded, files: [...commonFiles(config, suite), ...recorded.files] };
      const folders = config.cache ? (opened.searchedFolders ?? []) : [];
      const trees = new Map(folders.map((folder) => [folder, this.#digests.of(`s${folder}`, startedAt)]));
      this.#openings.push({ key, suite, opened, remarks: [...remarks], inputs, startedAt, trees });
    }
    return opened;
  }
}
