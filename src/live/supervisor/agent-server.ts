// Where the agents of a program's workers and forked processes connect. They inherit no pipes.

import { createServer, type Server, type Socket } from "node:net";
import { join } from "node:path";
import type { AgentId, Greeting } from "../pipes.js";
import { Connection } from "./connection.js";

export interface AgentListener {
  joined(agent: AgentId, connection: Connection): void;
  failed(error: Error): void;
}

export class AgentServer {
  readonly address: string;
  readonly #server: Server;
  readonly #sockets: Set<Socket> = new Set();
  readonly #connections: Map<AgentId, Connection> = new Map();
  /** Agents may come before anyone listens for them. */
  readonly #listener: Promise<AgentListener>;
  #setListener!: (listener: AgentListener) => void;

  /** No other user may enter `folder`. On Windows, no other user may write to a named pipe. */
  constructor(folder: string) {
    const isWindows = process.platform === "win32";
    this.address = isWindows ? `\\\\.\\pipe\\srcd-${crypto.randomUUID()}` : join(folder, "agents");
    this.#listener = new Promise((resolve) => (this.#setListener = resolve));
    this.#server = createServer((socket) => this.#accept(socket))
      .on("error", (error) => void this.#listener.then((listener) => listener.failed(error)))
      .listen(this.address);
  }

  listen(listener: AgentListener): void {
    this.#setListener(listener);
  }

  close(): void {
    this.#server.close();
    for (const socket of this.#sockets) socket.destroy();
  }

  #accept(socket: Socket): void {
    this.#sockets.add(socket);
    socket.on("error", () => {}).on("close", () => this.#sockets.delete(socket));
    let received = Buffer.alloc(0);
    const onData = (chunk: Buffer): void => {
      received = Buffer.concat([received, chunk]);
      const end = received.indexOf("\n");
      if (end < 0) return;
      socket
        .off("data", onData)
        .pause()
        .unshift(received.subarray(end + 1));
      this.#greet(socket, JSON.parse(received.toString("utf8", 0, end)) as Greeting);
    };
    socket.on("data", onData);
  }

  #greet(socket: Socket, { agent, pipe }: Greeting): void {
    let connection = this.#connections.get(agent);
    if (!connection) {
      const joined = (connection = new Connection());
      this.#connections.set(agent, joined);
      joined.onEnd(() => this.#connections.delete(agent));
      void this.#listener.then((listener) => listener.joined(agent, joined));
    }
    connection.attach(pipe, socket);
  }
}
