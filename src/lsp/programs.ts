import { findWatches } from "../control/find.js";
import type { WatchRecord } from "../control/protocol.js";
import { isWithin } from "../project/paths.js";
import type { Document } from "./document.js";
import { WatchedProgram } from "./program.js";

/** How often to look for new watches, and to ask again about text that is not saved. */
const LOOK_MS = 1000;

export interface ProgramsOptions {
  /** The editor's workspace folders, as real paths. */
  folders: string[];
  documents(): Document[];
  /** Whether to ask what saving a document would do. */
  forecasts: boolean;
  onChange(): void;
}

/** The watches that run in the editor's folders, or around one of its documents. */
export class Programs {
  readonly #options: ProgramsOptions;
  readonly #byAddress: Map<string, WatchedProgram> = new Map();
  /** The document that was opened or edited last. */
  #active: Document | undefined = undefined;

  constructor(options: ProgramsOptions) {
    this.#options = options;
    void this.#look();
  }

  get all(): WatchedProgram[] {
    return [...this.#byAddress.values()].filter(({ status }) => status);
  }

  /** Call it when a document has been opened or edited. */
  touched(document: Document): void {
    this.#active = document;
    if (this.#options.forecasts) for (const program of this.all) program.ask(document);
  }

  async #look(): Promise<void> {
    const { watches } = await findWatches();
    for (const record of watches)
      if (!this.#byAddress.has(record.address) && this.#isNear(record)) this.#connect(record);
    for (const program of this.all) this.#askAgain(program);
    setTimeout(() => void this.#look(), LOOK_MS).unref();
  }

  #isNear({ root }: WatchRecord): boolean {
    const { folders, documents } = this.#options;
    return (
      folders.some((folder) => isWithin(folder, root) || isWithin(root, folder)) ||
      documents().some(({ realPath }) => isWithin(root, realPath))
    );
  }

  #connect(record: WatchRecord): void {
    const { onChange } = this.#options;
    const onStatus = (): void => {
      this.#askAgain(program);
      onChange();
    };
    const program = new WatchedProgram(record, onStatus, onChange);
    this.#byAddress.set(record.address, program);
    void program.client.closed.then(() => {
      this.#byAddress.delete(record.address);
      if (program.status) onChange();
    });
  }

  /** What a save would do depends on what the program has run, which changes without a word. */
  #askAgain(program: WatchedProgram): void {
    if (!this.#options.forecasts) return;
    const documents = this.#options.documents();
    // The watch keeps the last file that it was asked about compiled.
    documents.sort((a, b) => Number(a === this.#active) - Number(b === this.#active));
    for (const document of documents)
      if (!program.forecastFor(document)?.isSettled) program.ask(document);
  }
}
