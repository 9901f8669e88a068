import type { PackageHome, SourceLocation } from "./location.js";
import { isNode, toPath } from "./node.js";

/** By package name, then by `from`. There is one for the process, whatever copy of this made it. */
export function knownHomes(module: string): Map<string, PackageHome> {
  const globals = globalThis as Record<symbol, Map<string, Map<string, PackageHome>> | undefined>;
  const key = Symbol.for("srcd.homes.1");
  const all = globals[key] || (globals[key] = new Map());
  if (!all.has(module)) all.set(module, new Map());
  return all.get(module);
}

/** Lets a copy of a location, which has lost its home, be found by its package's name. */
export function announceHome(module: string, home: PackageHome): PackageHome {
  knownHomes(module).set(home.from, home);
  return home;
}

export function resolveSource(location: Pick<SourceLocation, "module" | "file">): string {
  const refuse = (why: string): never => {
    throw new Error(`srcd: cannot tell where ${JSON.stringify(location.file)} is: ${why}.`);
  };
  if (location.file === "<unknown>") refuse("the caller was not known");
  if (!isNode()) refuse("there is no file system here");
  const path = process.getBuiltinModule("path");
  const own = (location as unknown as Record<symbol, PackageHome | undefined>)[
    Symbol.for("srcd.home")
  ];
  const homes = own ? [own] : Array.from(knownHomes(location.module).values());
  const folders = homes.map(({ from, root }) => path.resolve(toPath(from), "..", root));
  const name = JSON.stringify(location.module);
  if (folders.length === 0) refuse(`the package ${name} is not loaded, or is in a bundle`);
  if (new Set(folders).size > 1) refuse(`it is a copy, and several packages are named ${name}`);
  return path.resolve(folders[0]!, location.file);
}
