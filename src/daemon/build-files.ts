import { disk, type Contents } from "../project/files.js";
import type { Inputs } from "../project/inputs.js";
import type { View } from "./workspace.js";

/**
 * The disk for one build, which reads each file once though the planner and the compiler both ask.
 * A missing file is looked for again, since it may be an output that this build writes.
 */
export class BuildFiles implements View {
  readonly #found = new Set<string>();
  readonly #contents = new Map<string, Contents>();

  exists(file: string): boolean {
    if (!this.#found.has(file) && disk.exists(file)) this.#found.add(file);
    return this.#found.has(file);
  }

  read(file: string): Contents | undefined {
    const contents = this.#contents.get(file) ?? disk.read(file);
    if (contents) this.#contents.set(file, contents);
    return contents;
  }

  async cover(): Promise<void> {}

  list(inputs: Inputs): string[] {
    return inputs.list();
  }
}
