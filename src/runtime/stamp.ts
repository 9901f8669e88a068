import type { CompiledMap } from "./frames.js";
import { parseObject } from "./node.js";

/** The comments that end every file that srcd compiled. */
export interface Stamp {
  id: string;
  /** The JSON of a map in a `data:` URL. */
  inlineMap: string | undefined;
}

export function stampOf(code: string): Stamp | undefined {
  const stamp = /^\/\/# srcdId=(\w+)\s*(?:\/\/# sourceMappingURL=(\S*)\s*)?$/.exec(
    code.slice(code.lastIndexOf("\n//# srcdId=") + 1),
  );
  if (!stamp) return undefined;
  const data = /^data:.*?base64,(.*)/.exec(stamp[2] || "");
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
