import { Session } from 'node:inspector';

/** A session with this thread's own inspector, which answers before `post` returns. */
export class Inspector {
  readonly #session = new Session();

  constructor() {
    this.#session.connect();
  }

  ask<Answer = void>(method: string, parameters: object = {}): Answer {
    let reply: { error: Error | null; answer?: object } | undefined;
    this.#session.post(method, parameters, (error, answer) => {
      reply = { error, answer };
    });
    if (reply?.error) throw reply.error;
    return reply?.answer as Answer;
  }

  on<Event>(name: string, listener: (event: Event) => void): void {
    this.#session.on(name, ({ params }: { params: Event }) => listener(params));
  }
}
