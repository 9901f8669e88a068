// How a package says which of its functions take a location: its package.json has
// `"srcd": { "locations": "./dist/locations.srcd.json" }`, and its build writes that file.
import type { Method } from "../codegen/body.js";
import type { Libraries } from "../compiler/host.js";
import type { Exported, Surface } from "../compiler/surface.js";
import { disk } from "./files.js";
import { absolute, ancestors } from "./paths.js";

/** The file's contents. Other versions of srcd read it, so a new meaning needs a new `version`. */
export interface Declarations {
  version: 1;
  /** By subpath, export and callee, as in `Exported.locations`. */
  modules: Record<string, Record<string, Record<string, number[]>>>;
  methods: Record<string, number[][]>;
}

export interface PackageManifest {
  folder: string;
  json: Record<string, unknown>;
}

const DEPENDENCIES = [
  "dependencies",
  "devDependencies",
  "peerDependencies",
  "optionalDependencies",
];

/** No function has a parameter beyond this, and a damaged file must not fill the output with gaps. */
const LAST_POSITION = 255;

const textOf = (file: string): string | undefined => disk.read(file)?.text;

function parse(text: string | undefined): Record<string, unknown> {
  try {
    return Object(JSON.parse(text ?? ""));
  } catch {
    return {};
  }
}

const entriesOf = (value: unknown): [string, unknown][] => Object.entries(Object(value));

/** The first package.json at `path` below a folder or any folder above it. */
function findManifest(from: string, path: string): { folder: string; text: string } | undefined {
  for (const ancestor of ancestors(from)) {
    const folder = absolute(ancestor, path);
    const text = textOf(absolute(folder, "package.json"));
    if (text !== undefined) return { folder, text };
  }
  return undefined;
}

export function manifestAbove(folder: string): PackageManifest | undefined {
  const found = findManifest(folder, ".");
  return found && { folder: found.folder, json: parse(found.text) };
}

/** The absolute path that a package.json names for its declarations. */
export function declarationsFile({ folder, json }: PackageManifest): string | undefined {
  const { locations } = Object(json.srcd) as { locations?: unknown };
  return typeof locations === "string" ? absolute(folder, locations) : undefined;
}

/** What the packages that `root`'s own depends on declare. Whatever is not understood is left out. */
export function readLibraries(
  root: string,
  owns: (importer: string, folder: string) => boolean,
): Libraries | undefined {
  const own = manifestAbove(root);
  const names = new Set(DEPENDENCIES.flatMap((key) => Object.keys(Object(own?.json[key]))));
  const texts = new Map<string, string | undefined>();
  const surfaces = new Map<string, Surface>();
  const methods: Method[] = [];
  for (const name of names) {
    const found = findManifest(own!.folder, `node_modules/${name}`);
    const file =
      found?.text.includes('"locations"') &&
      declarationsFile({ ...found, json: parse(found.text) });
    if (!file) continue;
    texts.set(file, textOf(file));
    const declared = parse(texts.get(file));
    if (declared.version !== 1) continue;
    for (const [subpath, exports] of entriesOf(declared.modules)) {
      surfaces.set(name + subpath.slice(1), {
        exports: entriesOf(exports).map(exportOf),
        stars: [],
      });
    }
    for (const [method, lists] of entriesOf(declared.methods)) {
      for (const [, list] of entriesOf(lists))
        if (isPositions(list)) methods.push([method, list.join()]);
    }
  }
  if (texts.size === 0) return undefined;
  return {
    methods,
    // A file in another package may find another version under the same name.
    surfaceOf: (specifier, importer) =>
      surfaces.has(specifier) && owns(importer, own!.folder) ? surfaces.get(specifier) : undefined,
    isCurrent: () => [...texts].every(([file, text]) => textOf(file) === text),
  };
}

function exportOf([name, callees]: [string, unknown]): [string, Exported] {
  const locations = entriesOf(callees).filter((each): each is [string, number[]] =>
    isPositions(each[1]),
  );
  return [name, { kind: "value", locations }];
}

function isPositions(list: unknown): list is number[] {
  return (
    Array.isArray(list) &&
    list.length > 0 &&
    list.every(
      (each, i) => Number.isInteger(each) && each > (list[i - 1] ?? -1) && each <= LAST_POSITION,
    )
  );
}
