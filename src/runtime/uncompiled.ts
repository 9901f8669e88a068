// Locations in code that srcd did not compile, from what V8 knows and from another tool's map.
import type { SourceMap, SourceMapping } from "node:module";
import type { Frame } from "./capture.js";
import { fileIn, packageOf, toPath } from "./node.js";
import type { MappedScript } from "./script.js";

export function uncompiledScript(path: string, map: SourceMap | undefined): MappedScript {
  const owner = packageOf(path);

  function sourceOf(line: number, column: number): [string, number, number] | undefined {
    if (!map) return [path, line, column];
    const entry = map.findEntry(line - 1, column - 1) as SourceMapping;
    if (entry.originalSource === undefined) return undefined;
    return [toPath(entry.originalSource), entry.originalLine + 1, entry.originalColumn + 1];
  }

  return {
    fields(frame) {
      const call = sourceOf(frame.getLineNumber()!, frame.getColumnNumber()!);
      if (!call) return "unknown";
      const [file, line, column] = call;
      const fnName = functionNameOf(frame);
      const start =
        fnName !== "<module>" &&
        sourceOf(frame.getEnclosingLineNumber()!, frame.getEnclosingColumnNumber()!);
      const lineInFunction = line - (start ? start[1] : 1);
      return {
        module: owner.name,
        file: fileIn(owner, file),
        fnName,
        line,
        column,
        lineInFunction,
      };
    },
    home: { from: `${owner.folder}/package.json`, root: "." },
    name: fileIn(owner, path),
    isUnmapped: !map,
  };
}

/** As near to `SourceLocation.fnName` as a frame can tell. */
export function functionNameOf(frame: Frame): string {
  const name = frame.getFunctionName();
  const isModule = frame.getEnclosingLineNumber() === 1 && frame.getEnclosingColumnNumber() === 1;
  if (!name) return isModule ? "<module>" : "<anonymous>";
  if (frame.isConstructor()) return `${name}.constructor`;
  const type = frame.isToplevel() ? null : frame.getTypeName();
  const bare = name.replace(/^[gs]et /, "");
  return type && !/^(?:Object|Function|Module)$/.test(type) ? `${type}.${bare}` : bare;
}
