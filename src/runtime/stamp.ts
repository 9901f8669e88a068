import type { CompiledMap } from "./frames.js";
import { parseObject } from "./node.js";

/** The comments that end every file that srcd compiled. */
export interface Stamp {
  id: string;
  /** The JSON of a map in a `data:` URL. */
  inlineMap: string | undefined;
}

/** Other tools add comments among them, as error trackers add `//# debugId=`. Those move no code. */
export function stampOf(code: string): Stamp | undefined {
  const trailer = code.slice(code.lastIndexOf("\n//# srcdId=") + 1);
  const stamp = /^\/\/# srcdId=(\w+)/.exec(trailer);
  if (!stamp || /\S/.test(trailer.replace(/\/\/.*|\/\*[^]*?\*\//g, ""))) return undefined;
  const data = /^\/\/# sourceMappingURL=data:\S*?base64,(\S*)/m.exec(trailer);
  return {
    id: stamp[1]!,
    inlineMap: data ? Buffer.from(data[1]!, "base64").toString() : undefined,
  };
}

/** Nothing for another tool's map, or a damaged one. */
export function asCompiledMap(map: object): CompiledMap | undefined {
  const { mappings, x_srcd } = map as Partial<CompiledMap>;
  const isWhole =
    x_srcd &&
    [mappings, x_srcd.id, x_srcd.module, x_srcd.output].every((text) => typeof text === "string") &&
    [x_srcd.files, x_srcd.functions].every(Array.isArray);
  return isWhole ? (map as CompiledMap) : undefined;
}

export function parseCompiledMap(json: string | undefined): CompiledMap | undefined {
  return asCompiledMap(parseObject(json));
}
