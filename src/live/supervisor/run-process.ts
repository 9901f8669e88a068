import type { Duplex } from "node:stream";
import { Child, type Exit, type Program } from "../../run/child.js";
import { FDS, type Mode, MODE_VARIABLE, type Pipe } from "../pipes.js";
import type { AgentServer } from "./agent-server.js";
import { Connection } from "./connection.js";
import { ProcessTree } from "./process-tree.js";

/** How to start the program, and how to end it. */
export interface Launch {
  program: Program;
  /** The module that starts the agent in it. */
  preload: URL;
  /** A temporary folder of the session's own. */
  folder: string;
  agents: AgentServer;
  killTimeoutMs: number;
}

/** The process that srcd starts for one run of a program. */
export class RunProcess {
  readonly child: Child;
  readonly connection: Connection = new Connection();
  readonly processTree: ProcessTree = new ProcessTree();
  readonly spawnedAt: number = Date.now();
  hasEnded: boolean = false;
  readonly #killTimeoutMs: number;

  constructor({ program, preload, killTimeoutMs }: Launch, mode: Mode) {
    this.#killTimeoutMs = killTimeoutMs;
    this.child = new Child(program, {
      preload: preload.href,
      // On Windows, a read that is pending on a plain pipe blocks writes to it. The other two are
      // read synchronously, which an overlapped pipe does not allow.
      extraStdio: ["overlapped", "pipe", "pipe"],
      env: { [MODE_VARIABLE]: mode },
    });
    const stdio = this.child.process.stdio as unknown as Duplex[];
    for (const [pipe, fd] of Object.entries(FDS)) this.connection.attach(pipe as Pipe, stdio[fd]!);
    const end = (): void => void (this.hasEnded = true);
    this.child.exited.then(end, end);
  }

  /** Ends the program and its children. `null`: they have all had a signal already. */
  async stop(signal: NodeJS.Signals | null = "SIGTERM"): Promise<Exit> {
    this.processTree.gather(this.hasEnded ? undefined : this.child.process.pid);
    // Windows would end it without running a handler.
    const byOrder =
      signal !== null && signal !== "SIGKILL" && process.platform === "win32" && !this.hasEnded;
    if (byOrder) this.connection.order({ signal });
    const exit = await this.child.stop(byOrder ? null : signal, this.#killTimeoutMs);
    await this.processTree.end(signal === "SIGKILL" ? 0 : this.#killTimeoutMs);
    return exit;
  }
}
