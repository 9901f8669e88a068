import type { Duplex } from "node:stream";
import { setImmediate as turn } from "node:timers/promises";
import { encode, onMessage } from "../../run/messages.js";
import {
  ANSWER_START,
  type AnswerHead,
  type Message,
  type Order,
  type Pipe,
  type Questions,
  type Reports,
  WithCode,
} from "../pipes.js";

type Answer<T> = T | WithCode<T> | Promise<T>;

/** What srcd does with each message of an agent's. */
export type Handlers = Reports & {
  [K in keyof Questions]: (...args: Parameters<Questions[K]>) => Answer<ReturnType<Questions[K]>>;
};

const START = Buffer.of(ANSWER_START);

/**
 * Resolves once srcd has read all that agents have sent so far, and has seen the end of those that
 * have gone. That takes three turns of the event loop: the present one may be past its reading, the
 * next reads an agent's last messages, and libuv may find the end of that pipe only in the third.
 */
export async function drainPipes(): Promise<void> {
  for (let turns = 0; turns < 3; turns++) await turn();
}

/** srcd's end of one agent's pipes. */
export class Connection {
  /** Whether the agent's thread has ended, and all that it said has been heard. */
  hasEnded: boolean = false;
  readonly #pipes: Map<Pipe, Duplex> = new Map();
  /** Orders from before their pipe was there. */
  readonly #unsent: Order[] = [];
  #handlersFor: ((pipe: Pipe) => Handlers) | undefined = undefined;
  readonly #endListeners: (() => void)[] = [];

  onEnd(listener: () => void): void {
    if (this.hasEnded) listener();
    else this.#endListeners.push(listener);
  }

  attach(name: Pipe, pipe: Duplex): void {
    this.#pipes.set(
      name,
      pipe.on("error", () => {}),
    );
    // "close" alone comes some turns of the event loop late, after a save that followed the end.
    if (name === "questions")
      for (const event of ["end", "error", "close"]) pipe.on(event, () => this.end());
    if (name === "orders") for (const order of this.#unsent.splice(0)) this.order(order);
    else if (this.#handlersFor) serve(pipe, this.#handlersFor(name));
  }

  /** Until this is called, the agent's questions wait. */
  listen(handlersFor: (pipe: Pipe) => Handlers): void {
    this.#handlersFor = handlersFor;
    for (const [name, pipe] of this.#pipes) if (name !== "orders") serve(pipe, handlersFor(name));
  }

  order(order: Order): void {
    const pipe = this.#pipes.get("orders");
    if (pipe) pipe.write(encode(order));
    else this.#unsent.push(order);
  }

  /** An agent that is still there gets an error from its next question. */
  end(): void {
    this.hasEnded = true;
    for (const pipe of this.#pipes.values()) pipe.destroy();
    for (const listener of this.#endListeners.splice(0)) listener();
  }
}

function serve(pipe: Duplex, handlers: Handlers): void {
  const reply = (number: number, result: unknown): void => {
    const { answer, code } = result instanceof WithCode ? result : { answer: result, code: [] };
    const bytes = code.reduce((sum, part) => sum + part.length, 0);
    const head: AnswerHead = [number, bytes, answer];
    pipe.write(Buffer.concat([START, Buffer.from(encode(head)), ...code]));
  };
  onMessage<Message>(pipe, ([number, name, args]) => {
    const result: unknown = Reflect.apply(handlers[name], handlers, args);
    if (number === 0) return;
    if (result instanceof Promise) void result.then((answer) => reply(number, answer));
    else reply(number, result);
  });
  pipe.resume();
}
