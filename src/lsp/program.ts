import { ControlClient } from "../control/client.js";
import type { Forecast, WatchStatus, WatchRecord } from "../control/protocol.js";
import type { Document } from "./document.js";

/** A forecast, with the text that it is about. */
export type DatedForecast = Forecast & { text: string };

/** One `srcd watch <entry>`, and what it has last said. */
export class WatchedProgram {
  readonly client: ControlClient;
  status: WatchStatus | undefined = undefined;
  readonly #onChange: () => void;
  readonly #forecasts: WeakMap<Document, DatedForecast> = new WeakMap();
  /** One question is out at a time, so that fast typing cannot queue up work in the watch. */
  readonly #unasked: Set<Document> = new Set();
  #isAsking: boolean = false;

  constructor(record: WatchRecord, onStatus: () => void, onChange: () => void) {
    this.#onChange = onChange;
    this.client = new ControlClient(record, (status) => {
      this.status = status;
      onStatus();
    });
  }

  get isRunning(): boolean {
    return this.status?.state === "running" || this.status?.state === "waiting";
  }

  forecastFor(document: Document): DatedForecast | undefined {
    return this.isRunning ? this.#forecasts.get(document) : undefined;
  }

  ask(document: Document): void {
    if (!this.isRunning) return void this.#forecasts.delete(document);
    this.#unasked.add(document);
    if (!this.#isAsking) void this.#askInTurn();
  }

  async #askInTurn(): Promise<void> {
    this.#isAsking = true;
    for (const document of this.#unasked) {
      this.#unasked.delete(document);
      const text = document.text.content;
      const forecast = await this.client
        .ask("forecast", document.realPath, text)
        .catch((): Forecast => ({ isSettled: true }));
      const before = this.#forecasts.get(document);
      this.#forecasts.set(document, { ...forecast, text });
      if (before?.restart || forecast.restart) this.#onChange();
    }
    this.#isAsking = false;
  }
}
