import { basename, extname } from "node:path";
import { asUrl } from "../codegen/rewriting/url.js";
import type { Placement } from "../compiler/host.js";
import { isJson } from "./inputs.js";
import type { Package } from "./packages.js";
import { absolute, folderOf, isWithin, relative, TABLE_QUERY } from "./paths.js";
import type { Format, Project } from "./project.js";

/**
 * How compiled code reaches its user. On disk, `outDir` mirrors `rootDir`. In memory, a compiled
 * file takes its source's own path, and imports its table as that path with `TABLE_QUERY`.
 */
export type Delivery = { to: "disk"; rootDir: string } | { to: "memory" };

/** Every path that a source may be written to, absolute. A JSON module has only `code`. */
export interface OutputPaths {
  code: string;
  map?: string;
  table?: string;
}

export function formatOf(project: Project, file: string, scope: Package | undefined): Format {
  if (/\.m[jt]s$/.test(file)) return "esm";
  if (/\.c[jt]s$/.test(file)) return "cjs";
  return project.formats[scope?.type ?? "none"];
}

export function outputPaths(project: Project, rootDir: string, file: string): OutputPaths {
  const mirrored = absolute(project.outDir, relative(rootDir, file));
  if (isJson(file)) return { code: mirrored };
  const extension = extname(file);
  const stem = mirrored.slice(0, -extension.length);
  const script = /^\.[cm]/.test(extension) ? `${extension.slice(0, 2)}js` : ".js";
  const code = stem + (project.preserveJsx && extension.endsWith("x") ? ".jsx" : script);
  return { code, map: `${code}.map`, table: `${stem}.srcd${script}` };
}

/** `file` is absolute, and `scope` is its nearest package. */
export function placementOf(
  project: Project,
  delivery: Delivery,
  file: string,
  scope: Package | undefined,
): Placement {
  const home = scope?.folder ?? project.root;
  const format = formatOf(project, file, scope);
  const paths = delivery.to === "disk" ? outputPaths(project, delivery.rootDir, file) : undefined;
  const code = paths?.code ?? file;
  // A `sourceRoot` stands for `rootDir`, wherever the sources are published.
  const sourceBase =
    delivery.to === "disk" && project.options.sourceRoot ? delivery.rootDir : folderOf(code);
  const sibling = (path: string): string =>
    `./${format === "esm" ? asUrl(basename(path)) : basename(path)}`;
  return {
    format,
    module: scope?.name ?? "",
    file: relative(home, file),
    output: relative(home, code),
    root: relative(folderOf(code), home) || ".",
    table: paths?.table ? sibling(paths.table) : sibling(file) + TABLE_QUERY,
    source: relative(sourceBase, file),
    mapUrl:
      paths?.map && project.sourceMap === "file"
        ? encodeURIComponent(basename(paths.map))
        : undefined,
  };
}

/**
 * The folder that `outDir` mirrors. Where a tsconfig does not say, it is the one that holds every
 * source, as in TypeScript 5; TypeScript 6 either agrees or asks for `rootDir`. With no tsconfig it
 * is `src` or the root, so that the layout does not shift as files come and go.
 */
export function inferRootDir(project: Project, sources: Iterable<string>): string {
  if (project.rootDir !== undefined) return project.rootDir;
  let common = project.configFile === undefined ? absolute(project.root, "src") : undefined;
  for (const file of sources) {
    common ??= folderOf(file);
    while (!isWithin(common, file) && folderOf(common) !== common) common = folderOf(common);
  }
  return common ?? project.root;
}
