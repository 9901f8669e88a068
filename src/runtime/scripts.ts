import { type Frame, isRunning } from "./capture.js";
import type { CompiledMap, frameLocator, Locate } from "./frames.js";
import { fileIn, packageOf, readText, toPath } from "./node.js";
import type { MappedScript } from "./script.js";
import { asCompiledMap, parseCompiledMap, stampOf } from "./stamp.js";
import { uncompiledScript } from "./uncompiled.js";

/** Uses a map only if it belongs to the code that the frame is running. */
export function loadScript(frame: Frame, locator: typeof frameLocator): MappedScript {
  const name = frame.getFileName()!;
  const path = toPath(name);
  // Node has this under `--enable-source-maps`, and for code that a loader compiled.
  const loaded = process.getBuiltinModule("module").findSourceMap(name);
  const loadedMap = loaded && asCompiledMap(loaded.payload);
  const code = readText(path);
  const stamp = code === undefined ? undefined : stampOf(code);
  const isOnDisk = code !== undefined && isRunning(frame, code);

  if (isOnDisk && stamp) {
    const matches = (map: CompiledMap | undefined): boolean => !!map && map.x_srcd.id === stamp.id;
    const map = matches(loadedMap)
      ? loadedMap
      : parseCompiledMap(stamp.inlineMap || readText(`${path}.map`));
    return matches(map) ? compiledScript(map!, path, locator) : opaqueScript(path, stamp.id);
  }
  if (loadedMap) {
    // Node keeps one map for a path: the latest, if a rebuilt file was loaded again.
    const isNewer = stamp && stamp.id === loadedMap.x_srcd.id;
    return isNewer ? opaqueScript(path, undefined) : compiledScript(loadedMap, path, locator);
  }
  return isOnDisk || loaded ? uncompiledScript(path, loaded) : opaqueScript(path, undefined);
}

export function compiledScript(
  map: CompiledMap,
  path: string,
  locator: typeof frameLocator,
): MappedScript {
  const { id, output, root } = map.x_srcd;
  let locate: Locate | undefined;
  return {
    fields(frame) {
      locate = locate || locator(map);
      return locate(frame.getLineNumber()!, frame.getColumnNumber()!) || "added";
    },
    home: root === undefined ? undefined : { from: path, root },
    name: output,
    id,
  };
}

/** Code whose source positions cannot be had. It may still have addresses, to resolve elsewhere. */
export function opaqueScript(path: string, id: string | undefined): MappedScript {
  return { fields: () => "unknown", name: fileIn(packageOf(path), path), id };
}
