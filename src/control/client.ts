import { connect, type Socket } from "node:net";
import { encode, onMessage } from "../run/messages.js";
import type { Reply, Requests, WatchStatus, WatchRecord } from "./protocol.js";

/** The watch ended, or was never there, before it had answered. */
export class WatchGone extends Error {}

interface Waiter {
  resolve(result: never): void;
  reject(error: Error): void;
}

/** A connection to one `srcd watch <entry>`. */
export class ControlClient {
  readonly record: WatchRecord;
  readonly closed: Promise<void>;
  readonly #socket: Socket;
  readonly #waiters: Map<number | null, Waiter> = new Map();
  #count: number = 0;

  /** With `onStatus`, it subscribes. */
  constructor(record: WatchRecord, onStatus?: (status: WatchStatus) => void) {
    this.record = record;
    this.#socket = connect(record.address);
    this.closed = new Promise((resolve) => this.#socket.on("close", () => resolve()));
    onMessage<Reply>(this.#socket, (reply) => {
      if ("status" in reply) return onStatus?.(reply.status);
      const waiter = this.#waiters.get(reply.id);
      this.#waiters.delete(reply.id);
      if ("error" in reply) waiter?.reject(new Error(reply.error));
      else waiter?.resolve(reply.result as never);
    });
    void this.closed.then(() => this.#waiters.forEach(({ reject }) => reject(new WatchGone())));
    if (onStatus) this.ask("subscribe").catch(() => {});
  }

  /** @throws {WatchGone} */
  ask<K extends keyof Requests>(
    name: K,
    ...args: Parameters<Requests[K]>
  ): Promise<ReturnType<Requests[K]>> {
    if (this.#socket.destroyed) return Promise.reject(new WatchGone());
    const id = ++this.#count;
    this.#socket.write(encode({ id, name, args }));
    return new Promise((resolve, reject) => this.#waiters.set(id, { resolve, reject }));
  }

  close(): void {
    this.#socket.destroy();
  }
}
