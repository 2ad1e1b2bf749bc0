import type { Command } from '../core/command.js';
import type { Service } from '../core/protocol/service.js';

type StartService = (title: string, command: Command) => Service;

/** The helper processes of one suite. They can be ended while the suite waits for its turn, and come back when asked. */
export class SuiteServices {
  readonly #startProcess: StartService;
  readonly #suspenders: (() => Promise<void>)[] = [];
  #isOpening = true;

  constructor(startProcess: StartService) {
    this.#startProcess = startProcess;
  }

  readonly start: StartService = (title, command) => {
    const replayed: unknown[] = [];
    let service = this.#startProcess(title, command);
    /** Absent while the service is suspended. */
    let ready: Promise<unknown> | undefined = Promise.resolve();
    const resume = async (): Promise<void> => {
      service = this.#startProcess(title, command);
      for (const request of replayed) await service.ask(request);
    };
    const stop = (): Promise<void> => {
      ready = undefined;
      return service.stop();
    };
    this.#suspenders.push(stop);
    return {
      ask: async <Reply>(request: unknown): Promise<Reply> => {
        ready ??= resume();
        await ready;
        const reply = await service.ask<Reply>(request);
        if (this.#isOpening) replayed.push(request);
        return reply;
      },
      stop,
    };
  };

  /** A service that comes back is given the requests up to here again, and no later ones. */
  finishOpening(): void {
    this.#isOpening = false;
  }

  async suspend(): Promise<void> {
    await Promise.all(this.#suspenders.map((suspend) => suspend()));
  }
}
