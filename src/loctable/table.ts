// Prints a file's location table, the module that compiled code reads as `__srcd[n]`. For one
// `src()` in a function `f`:
//
//   const home = announceHome("app", { from: import.meta.url, root: ".." });
//   const at = createLocation;
//   const table = [
//     at(home, {"module":"app","file":"src/a.ts","fnName":"f","line":3,"column":10,…}),
//   ];
//   export default table;
//   …the functions of the runtime…

import type { LocationFields } from "../runtime/location.js";
import type { Extent } from "./lines.js";
import { besideFile, type OriginOf } from "./origins.js";
import { runtimeText } from "./runtime-text.js";

/** The name by which compiled code knows its file's table. */
export const TABLE: string = "__srcd";

export interface Site extends Extent {
  fnName: string;
  /** Absent in top-level code, whose "function" starts with the file. */
  lineInFunction: number | undefined;
}

export function locationFields(
  site: Site,
  { module, file }: { module: string; file: string },
  originOf: OriginOf | undefined,
): LocationFields {
  const physical = { file, line: site.line + 1, column: site.column + 1 };
  const origin = originOf?.(site);
  return {
    module,
    file: origin ? besideFile(file, origin.file) : file,
    fnName: site.fnName,
    line: (origin ?? site).line + 1,
    column: (origin ?? site).column + 1,
    lineInFunction: site.lineInFunction ?? site.line,
    ...(origin && { generated: physical }),
  };
}

export interface TableParts {
  format: "esm" | "cjs";
  module: string;
  root: string | undefined;
  locations: LocationFields[];
  /** Whether the code calls an intrinsic that is answered at run time. */
  needsStack: boolean;
  /** Whether it marks a method, or offers one a location. */
  needsMethods: boolean;
}

/**
 * The table is a module that imports nothing, so it has run before any function that reads it,
 * even in an import cycle. It carries its own copy of the runtime, so nothing need be installed.
 */
export function printTable(parts: TableParts): string {
  const { format, module, root, locations, needsStack, needsMethods } = parts;
  const name = JSON.stringify(module);
  const here = format === "esm" ? "import.meta.url" : "__filename";
  const isBundled = root === undefined;
  const home = isBundled
    ? "undefined"
    : `announceHome(${name}, { from: ${here}, root: ${JSON.stringify(root)} })`;
  const rows = locations.map((location) => `  at(home, ${JSON.stringify(location)}),\n`);
  const stack = `stackRuntime(frameLocator, at, home, ${name}, ${isBundled})`;
  return [
    `const home = ${home};\nconst at = createLocation;\nconst table = [\n${rows.join("")}];\n`,
    needsStack ? `Object.assign(table, ${stack});\n` : "",
    needsMethods ? "Object.assign(table, methodRuntime());\n" : "",
    format === "esm" ? "export default table;\n" : "module.exports = table;\n",
    runtimeText("location"),
    needsStack || !isBundled ? runtimeText("homes") : "",
    needsStack ? runtimeText("stack") : "",
    needsMethods ? runtimeText("methods") : "",
  ].join("");
}
