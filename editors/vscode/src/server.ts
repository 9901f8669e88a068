import { type Event, EventEmitter, workspace } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";
import type { WatchStatus } from "../../../src/control/protocol.js";
import { srcdFor } from "./installed.js";

export type ProgramStatus = Omit<WatchStatus, "sources">;

export const LANGUAGES: string[] = [
  "typescript",
  "typescriptreact",
  "javascript",
  "javascriptreact",
];

/** srcd's language server. One finds every file's project by itself, so it serves all the folders. */
export class Server {
  programs: ProgramStatus[] = [];
  readonly #changed: EventEmitter<void> = new EventEmitter();
  readonly onDidChangePrograms: Event<void> = this.#changed.event;
  #client: LanguageClient | undefined = undefined;
  /** Starts and stops happen one after another. */
  #work: Promise<void> = Promise.resolve();

  /** Does nothing if it is running, or if neither a folder nor an open file has srcd installed. */
  start(): Promise<void> {
    return this.#enqueue(async () => {
      if (this.#client) return;
      const uris = [...(workspace.workspaceFolders ?? []), ...workspace.textDocuments].map(
        ({ uri }) => uri,
      );
      const main = uris
        .filter(({ scheme }) => scheme === "file")
        .map(({ fsPath }) => srcdFor(fsPath))
        .find(Boolean);
      if (!main) return;
      this.#client = new LanguageClient(
        "srcd",
        { command: "node", args: [main, "lsp"] },
        {
          documentSelector: LANGUAGES.map((language) => ({ scheme: "file", language })),
          initializationOptions: {
            ...workspace.getConfiguration().get<object>("srcd"),
            status: true,
          },
        },
      );
      this.#client.onNotification("srcd/status", ({ programs }: { programs: ProgramStatus[] }) =>
        this.#setPrograms(programs),
      );
      await this.#client.start();
    });
  }

  stop(): Promise<void> {
    return this.#enqueue(async () => {
      const client = this.#client;
      this.#client = undefined;
      this.#setPrograms([]);
      await client?.dispose();
    });
  }

  async request<T>(method: string, params: object): Promise<T | undefined> {
    await this.start();
    return this.#client?.sendRequest<T>(method, params);
  }

  #setPrograms(programs: ProgramStatus[]): void {
    this.programs = programs;
    this.#changed.fire();
  }

  #enqueue(job: () => Promise<void>): Promise<void> {
    // The client shows its own failures.
    return (this.#work = this.#work.then(job).catch(() => {}));
  }
}
