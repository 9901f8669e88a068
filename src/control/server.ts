import { randomUUID } from "node:crypto";
import { renameSync, writeFileSync } from "node:fs";
import { createServer, type Server, type Socket } from "node:net";
import { join } from "node:path";
import { encode, onLine } from "../run/messages.js";
import type { Reply, ControlRequest, Requests, WatchStatus, WatchRecord } from "./protocol.js";
import { RECORD_FILE } from "./watch-folder.js";

/** How many strings each request takes. */
const ARITY: Record<keyof Requests, number> = {
  status: 0,
  restart: 0,
  stop: 0,
  forecast: 2,
  subscribe: 0,
};

/** The shortest limit of any system. Node may cut a longer path, which would leave the folder. */
const SOCKET_PATH_BYTES = 103;

/** Subscribers hear of a change this much later, so that a save never waits for them. */
const PUBLISH_MS = 10;

type Answers = {
  [K in Exclude<keyof Requests, "subscribe">]: (
    ...args: Parameters<Requests[K]>
  ) => ReturnType<Requests[K]> | Promise<ReturnType<Requests[K]>>;
};

export interface ControlOptions extends Omit<WatchRecord, "pid" | "address"> {
  /** The watch's private folder. */
  folder: string;
  answers: Answers;
  currentStatus(): WatchStatus;
  onFailure(message: string): void;
}

/** Answers the same user's other processes. It says nothing to a client that has not written to it. */
export class ControlServer {
  readonly #options: ControlOptions;
  readonly #server: Server = createServer((socket) => this.#accept(socket));
  readonly #sockets: Set<Socket> = new Set();
  /** Each with the last status that it was sent. */
  readonly #subscribers: Map<Socket, string> = new Map();
  #timer: NodeJS.Timeout | undefined = undefined;

  constructor(options: ControlOptions) {
    const { folder, root, entry, onFailure } = options;
    this.#options = options;
    // On Windows, no other user may write to a named pipe.
    const address =
      process.platform === "win32" ? `\\\\.\\pipe\\srcd-${randomUUID()}` : join(folder, "control");
    if (Buffer.byteLength(address) > SOCKET_PATH_BYTES) {
      onFailure("the temporary folder's path is too long for a socket");
      return;
    }
    this.#server.on("error", ({ message }) => onFailure(message));
    this.#server.listen(address, () => {
      const record: WatchRecord = { pid: process.pid, root, entry, address };
      const path = join(folder, RECORD_FILE);
      try {
        writeFileSync(`${path}.new`, JSON.stringify(record));
        renameSync(`${path}.new`, path);
      } catch (error) {
        onFailure((error as Error).message);
      }
    });
  }

  /** Call it when the status may have changed. */
  changed(): void {
    if (this.#subscribers.size > 0) this.#timer ??= setTimeout(() => this.#publish(), PUBLISH_MS);
  }

  close(): void {
    clearTimeout(this.#timer);
    this.#subscribers.clear();
    this.#server.close();
    for (const socket of this.#sockets) socket.destroy();
  }

  #publish(): void {
    this.#timer = undefined;
    const line = encode({ status: this.#options.currentStatus() });
    for (const [socket, last] of this.#subscribers) {
      if (line !== last) socket.write(line);
      this.#subscribers.set(socket, line);
    }
  }

  #accept(socket: Socket): void {
    this.#sockets.add(socket);
    socket.on("close", () => {
      this.#sockets.delete(socket);
      this.#subscribers.delete(socket);
    });
    onLine(socket, async (line) => socket.write(encode(await this.#replyTo(line, socket))));
  }

  async #replyTo(line: string, socket: Socket): Promise<Reply> {
    const request = parseRequest(line);
    if (!request) return { id: null, error: "This is not a request that srcd knows." };
    const { id, name, args } = request;
    if (name === "subscribe") {
      this.#subscribers.set(socket, "");
      this.changed();
      return { id, result: null };
    }
    try {
      return { id, result: await this.#options.answers[name](...(args as [string, string])) };
    } catch (error) {
      return { id, error: (error as Error).message };
    }
  }
}

function parseRequest(line: string): ControlRequest | undefined {
  try {
    const { id, name, args = [] } = JSON.parse(line) as ControlRequest;
    const isValid =
      typeof id === "number" &&
      Object.hasOwn(ARITY, name) &&
      args.length === ARITY[name] &&
      args.every((each) => typeof each === "string");
    return isValid ? { id, name, args } : undefined;
  } catch {
    return undefined;
  }
}
