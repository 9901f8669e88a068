import { posix } from "node:path";
import type TS from "typescript";
import { type Layout, layoutOf } from "../codegen/layout.js";
import { linkModule, type LinkedModule } from "../codegen/link-module.js";
import { printMap } from "../loctable/map.js";
import { locationOf, printTable } from "../loctable/table.js";
import type { SourceLocation } from "../runtime/location.js";
import { hex } from "../syntax/hash.js";
import type { FileState } from "./file-state.js";
import type { Placement } from "./host.js";
import type { Output } from "./results.js";

/** Hex digits in a code's id. It need only tell one build of a file from another. */
const ID_LENGTH = 10;

/** What one version of a file gives, each part worked out when it is first asked for. */
export class Rendering {
  readonly #state: FileState;
  readonly #placement: Placement;
  readonly #options: TS.CompilerOptions;
  readonly #linked: LinkedModule;
  #sites: SourceLocation[] | undefined = undefined;
  #files: Output | undefined = undefined;

  constructor(state: FileState, placement: Placement, options: TS.CompilerOptions) {
    const { root, names } = state.good;
    this.#state = state;
    this.#placement = placement;
    this.#options = options;
    this.#linked = linkModule(root, names.module, names.module.settings, placement.table);
  }

  get locations(): SourceLocation[] {
    const { originOf } = this.#state.provenance;
    return (this.#sites ??= this.#linked.sites.map((site) =>
      locationOf(site, this.#placement, originOf),
    ));
  }

  get layout(): Layout {
    return layoutOf(this.#linked, this.#state.good.names.module);
  }

  get output(): Output {
    return (this.#files ??= this.#print());
  }

  #print(): Output {
    const { module, file, output, root, source, mapUrl } = this.#placement;
    const {
      code,
      digest,
      mappings,
      functions,
      table: format,
      needsStack,
      needsMethods,
    } = this.#linked;
    const id = hex(digest).slice(0, ID_LENGTH);
    const map = printMap({
      file: posix.basename(output),
      source,
      sourceRoot: this.#options.sourceRoot,
      content: this.#options.inlineSources ? this.#state.goodText() : undefined,
      mappings,
      originOf: this.#state.provenance.originOf,
      id,
      module,
      packageFile: file,
      output,
      root,
      functions,
    });
    const trailer = `//# srcdId=${id}\n${mapUrl === undefined ? "" : `//# sourceMappingURL=${mapUrl}\n`}`;
    const files = { code: code.concat(trailer).join(""), map };
    if (!format) return files;
    return {
      ...files,
      table: printTable({
        format,
        module,
        root,
        locations: this.locations,
        needsStack,
        needsMethods,
      }),
    };
  }
}
