import type { PrintedImport } from "../../codegen/linking/module-printer.js";
import { type PatchScripts, Script } from "./script.js";
import { forEachChild, type CodeModule, type CodeUnit } from "./tree.js";
import type { Version } from "./version.js";

/**
 * What srcd must know to patch a file. It takes TypeScript to build, so a start does without it.
 */
export interface PatchState {
  module: CodeModule;
  /** The next id to give. */
  ids: number;
  /** The variables of the loaded script that a patch can assign. */
  assignable: Set<string>;
  /** The module-level names that patches have added, or put in the place of the script's. */
  added: Set<string>;
  /** The names that the module no longer has, though the program still has their variables. */
  gone: Set<string>;
  /** By the id of a class scope, the private names that patches have added to it. */
  privates: Map<number, Set<string>>;
  /**
   * Every import that the program has a variable for, and the number of the latest proxy module
   * when it was bound.
   */
  bound: Map<string, { imported: PrintedImport; epoch: number }>;
  helpers: Set<string>;
  /** What the program's table holds, as JSON by site id. */
  sites: Map<number, string>;
  patches: PatchScripts;
}

/** A file that a program has loaded: the code that it was given, kept in step by patches. */
export class LiveFile {
  /** The version that Node loaded, and the one that the program now has. */
  readonly loaded: Version;
  version: Version;
  patchState: PatchState | undefined = undefined;
  /** Until a patch is applied, another run of the program can have this object too. */
  isPristine: boolean = true;
  #script: Script | undefined = undefined;

  constructor(version: Version) {
    this.loaded = this.version = version;
  }

  get path(): string {
    return this.loaded.home.path;
  }

  get key(): string {
    return this.loaded.home.key;
  }

  /** The script that Node loaded. */
  get script(): Script {
    const { loadable, index } = this.loaded;
    return (this.#script ??= new Script({
      text: loadable().script.toString(),
      pieces: index().pieces,
    }));
  }

  /** The offset in the current code of a position in the loaded script, or in a patch. */
  locate(patch: number | undefined, line: number, column: number): number | "shell" | undefined {
    const script = patch === undefined ? this.script : this.patchState?.patches.get(patch);
    return script?.locate(line, column, this.version.code);
  }

  /** Finds a unit by its id. The patch state must have been built. */
  unit(id: number): CodeUnit | undefined {
    let found: CodeUnit | undefined;
    forEachChild(this.patchState!.module, (child) => {
      if (child.form !== "site" && child.identity.id === id) found = child;
    });
    return found;
  }

  /** The plain code of a function or class. */
  sourceOf(id: number): string | undefined {
    if (!this.patchState) return this.version.code().slice(...this.loaded.index().texts[id]!);
    const unit = this.unit(id);
    const head = unit?.form === "function" ? unit.head : 0;
    return unit && this.version.code().slice(unit.start - head, unit.end);
  }
}
