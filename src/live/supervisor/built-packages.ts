// A workspace package that is built runs as its output, so an edit to its source changes nothing.
import { type Inputs, inputsOf, isTypeScript } from "../../project/inputs.js";
import { findOwner } from "../../project/load.js";
import { isInPackage } from "../../project/host.js";
import { Packages } from "../../project/packages.js";
import { absolute, isWithin } from "../../project/paths.js";
import { ConfigError } from "../../project/problems.js";
import type { LiveSources } from "./sources.js";

export class BuiltPackages {
  readonly #packages: Packages = new Packages();
  readonly #seen: Set<string> = new Set();
  /** By folder. */
  readonly #found: Map<string, { name: string; inputs: Inputs; isSaid: boolean }> = new Map();

  /** The sources of all that have been found, to be watched. */
  get inputs(): Inputs[] {
    return [...this.#found.values()].map(({ inputs }) => inputs);
  }

  /** Looks for such packages among the JavaScript that the program has loaded. Tells if one is new. */
  find(uncompiled: Iterable<string>, entry: string, sources: LiveSources): boolean {
    const { size } = this.#found;
    for (const file of uncompiled) {
      if (this.#seen.has(file) || isInPackage(file) || file.endsWith(".json")) continue;
      this.#seen.add(file);
      try {
        const { folder, name } = this.#packages.nearest(file) ?? {};
        if (!folder || !name || this.#found.has(folder) || isWithin(folder, entry)) continue;
        const project = findOwner(absolute(folder, "package.json"), sources.owners.read);
        if (project.root === folder)
          this.#found.set(folder, { name, inputs: inputsOf(project), isSaid: false });
      } catch (error) {
        // Its output runs whatever is wrong with its configuration.
        if (!(error instanceof ConfigError)) throw error;
      }
    }
    return this.#found.size > size;
  }

  /** For a changed file that the program has not loaded. Gives a message once for each package. */
  warningFor(file: string): string | undefined {
    const found = [...this.#found.values()].find(({ inputs }) => inputs.matches(file));
    if (!found || found.isSaid || !isTypeScript(file)) return undefined;
    found.isSaid = true;
    return (
      `The program runs the built output of ${found.name}, so it does not have this edit. ` +
      `Build that package, or list it in the "references" of the program's tsconfig to run its sources.`
    );
  }
}
