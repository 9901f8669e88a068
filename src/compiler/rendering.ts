import { posix } from "node:path";
import type TS from "typescript";
import { type Layout, layoutOf } from "../codegen/linking/layout.js";
import { linkModule, type LinkedModule } from "../codegen/linking/link-module.js";
import { printMap } from "../loctable/map.js";
import { locationFields, printTable } from "../loctable/table.js";
import { createLocation, type LocationFields, type SourceLocation } from "../runtime/location.js";
import { hex } from "../syntax/text/hash.js";
import type { FileState } from "./file-state.js";
import type { Placement } from "./host.js";
import type { Output, OutputPieces } from "./results.js";

/** Hex digits in a code's id. It need only tell one build of a file from another. */
const ID_LENGTH = 10;

/** The outputs of one version of a file, each worked out when it is first asked for. */
export class Rendering {
  readonly #state: FileState;
  readonly #placement: Placement;
  readonly #options: TS.CompilerOptions;
  readonly #linked: LinkedModule;
  #sites: SourceLocation[] | undefined = undefined;
  #pieces: OutputPieces | undefined = undefined;
  #output: Output | undefined = undefined;

  constructor(state: FileState, placement: Placement, options: TS.CompilerOptions) {
    const { root, names } = state.good;
    this.#state = state;
    this.#placement = placement;
    this.#options = options;
    this.#linked = linkModule(root, names.module, names.module.settings, placement.table);
  }

  get locations(): SourceLocation[] {
    return (this.#sites ??= this.#fields().map((fields) => createLocation(undefined, fields)));
  }

  get layout(): Layout {
    return layoutOf(this.#linked, this.#state.good.names.module);
  }

  get output(): Output {
    if (this.#output) return this.#output;
    const { code, map, table } = this.pieces;
    const joined = { code: code.join(""), map: map().join("") };
    return (this.#output = table === undefined ? joined : { ...joined, table });
  }

  get pieces(): OutputPieces {
    return (this.#pieces ??= this.#print());
  }

  /** All that a table needs of each location. Making the location itself costs far more. */
  #fields(): LocationFields[] {
    const { originOf } = this.#state.provenance;
    return this.#linked.sites.map((site) => locationFields(site, this.#placement, originOf));
  }

  #print(): OutputPieces {
    const { module, file, output, root, source, mapUrl } = this.#placement;
    const { code, digest, forMap, table: format } = this.#linked;
    const { needsStack, needsMethods } = this.#linked;
    const id = hex(digest).slice(0, ID_LENGTH);
    const mapParts = {
      file: posix.basename(output),
      source,
      sourceRoot: this.#options.sourceRoot,
      content: this.#options.inlineSources ? this.#state.goodText() : undefined,
      originOf: this.#state.provenance.originOf,
      id,
      module,
      packageFile: file,
      output,
      root,
    };
    const trailer = `//# srcdId=${id}\n${mapUrl === undefined ? "" : `//# sourceMappingURL=${mapUrl}\n`}`;
    const locations = this.#fields();
    return {
      code: code.concat(trailer),
      map: () => printMap({ ...mapParts, ...forMap() }),
      table: format && printTable({ format, module, root, locations, needsStack, needsMethods }),
    };
  }
}
