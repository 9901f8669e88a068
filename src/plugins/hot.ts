import type { DevEnvironment, EnvironmentModuleNode } from "vite";
import type { Output } from "../compiler/results.js";
import type { SourceLocation } from "../runtime/location.js";
import { hash, hex } from "../syntax/text/hash.js";
import { requestOf } from "./load.js";
import type { BundledModule, BundledModules } from "./modules.js";

/** From the server: a table's new fields. */
const MOVE = "srcd:move";
/** From a table that has just run, which may have missed a move while it was on its way. */
const CHECK = "srcd:check";

interface Move {
  /** Names one source and one version of its code, and holds no path. */
  key: string;
  locations: SourceLocation[];
}

interface Hot {
  on(event: string, listener: (move: Move) => void): void;
  send(event: string, key: string): void;
}

/** Runs in the page, as text, after the table. The objects stay, and their fields change. */
function followMoves(hot: Hot, table: object[], key: string, move: string, check: string): void {
  hot.on(move, (message) => {
    if (message.key !== key) return;
    message.locations.forEach((fields, index) => {
      if (!fields.generated) Reflect.deleteProperty(table[index]!, "generated");
      Object.assign(table[index]!, fields);
    });
  });
  hot.send(check, key);
}

interface Served {
  /** What Vite's cache was made from. Nothing after an error. */
  output: Output | undefined;
  /** The key of the code that every page runs. Nothing if they may differ. */
  key: string | undefined;
}

/** What one of a dev server's environments has been given, and how to bring that up to date. */
export class HotModules {
  readonly #environment: DevEnvironment;
  readonly #modules: BundledModules;
  readonly #served = new Map<string, Served>();
  /** On the server, Vite runs a changed module again and no page loses its state. */
  readonly #isPatchable: boolean;

  constructor(environment: DevEnvironment, modules: BundledModules) {
    const { consumer, server } = environment.config;
    this.#environment = environment;
    this.#modules = modules;
    this.#isPatchable = consumer === "client" && server.hmr !== false;
    environment.hot.on(CHECK, (key: unknown, client) => {
      const [path] = [...this.#served].find(([, served]) => served.key === key) ?? [];
      const move = path !== undefined && this.#moveOf(path, modules.compile(path));
      if (move) client.send(MOVE, move);
    });
  }

  /** Takes note of a module that is being loaded. Returns the code to add to it. */
  serve(path: string, isTable: boolean, compiled: BundledModule): string {
    const { output } = compiled;
    const key = output && keyOf(path, output);
    const before = this.#served.get(path);
    this.#served.set(path, { output, key: !before || before.key === key ? key : undefined });
    if (!output || !this.#isPatchable) return "";
    // Vite's ETag covers the code alone, so after a move a browser would keep the old map.
    if (!isTable) return `//# srcdMap=${hex(hash(output.map))}\n`;
    const rest = [key, MOVE, CHECK].map((each) => JSON.stringify(each)).join(", ");
    return `if (import.meta.hot) (${followMoves})(import.meta.hot, table, ${rest});\n`;
  }

  /** Drops from Vite's cache every module whose output has changed, whichever file was edited. */
  invalidate(): void {
    for (const [path, { output }] of this.#served) {
      if (this.#modules.compile(path)?.output !== output) this.#invalidate(path);
    }
  }

  /** Patches the tables that only moved. Returns the modules that Vite must still replace. */
  update(edited: string, nodes: EnvironmentModuleNode[]): EnvironmentModuleNode[] {
    const replaced = new Set(nodes);
    for (const [path, served] of this.#served) {
      const compiled = this.#modules.compile(path);
      const isMixed = served.output && served.key === undefined;
      if (path !== edited && !isMixed && compiled?.output === served.output) continue;
      this.#invalidate(path);
      const move = this.#isPatchable && this.#moveOf(path, compiled);
      if (move) {
        served.output = compiled!.output;
        if (move.locations.length > 0) this.#environment.hot.send(MOVE, move);
        for (const node of this.#nodesOf(path)) replaced.delete(node);
      } else {
        this.#served.delete(path);
        for (const node of this.#nodesOf(path)) replaced.add(node);
      }
    }
    return [...replaced];
  }

  /** Nothing unless the pages already run this code. */
  #moveOf(path: string, compiled: BundledModule | undefined): Move | undefined {
    if (!compiled?.output) return undefined;
    const key = keyOf(path, compiled.output);
    return key === this.#served.get(path)?.key ? { key, locations: compiled.locations } : undefined;
  }

  #invalidate(path: string): void {
    for (const node of this.#nodesOf(path)) this.#environment.moduleGraph.invalidateModule(node);
  }

  #nodesOf(path: string): EnvironmentModuleNode[] {
    const nodes = this.#environment.moduleGraph.getModulesByFile(path) ?? [];
    return [...nodes].filter(({ id }) => id && requestOf(id));
  }
}

function keyOf(path: string, { code }: Output): string {
  return hex(hash(`${path}\0${code}`));
}
