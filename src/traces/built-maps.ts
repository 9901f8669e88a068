import { readdirSync } from "node:fs";
import { absolute } from "../project/paths.js";
import type { CompiledMap } from "../runtime/frames.js";
import { readText } from "../runtime/node.js";
import { parseCompiledMap, stampOf } from "../runtime/stamp.js";

export interface BuiltMap {
  /** The absolute path of the compiled file, which need not be there. */
  path: string;
  map: CompiledMap;
}

const SCRIPT = /\.(?:[cm]?js|jsx)$/;

/** The maps that srcd wrote below a folder, as files or inside the code. Other files are passed over. */
export function* builtMaps(folder: string): Generator<BuiltMap> {
  const entries = listing(folder);
  const names = new Set(entries.map(({ name }) => name));
  for (const entry of entries) {
    const path = absolute(folder, entry.name);
    const code = path.replace(/\.map$/, "");
    if (entry.isDirectory()) {
      if (entry.name !== "node_modules") yield* builtMaps(path);
    } else if (SCRIPT.test(code) && !names.has(`${entry.name}.map`)) {
      const text = readText(path) ?? "";
      const map = parseCompiledMap(code === path ? stampOf(text)?.inlineMap : text);
      if (map) yield { path: code, map };
    }
  }
}

function listing(folder: string): { name: string; isDirectory(): boolean }[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}
