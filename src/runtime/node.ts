// Node's modules are never imported, so a browser can load a table and a bundler finds nothing to
// resolve.

export function isNode(): boolean {
  return typeof process === "object" && typeof process.getBuiltinModule === "function";
}

/** A script's name is a path or a URL. */
export function toPath(name: string): string {
  return name.startsWith("file:") ? process.getBuiltinModule("url").fileURLToPath(name) : name;
}

export function readText(path: string): string | undefined {
  try {
    return process.getBuiltinModule("fs").readFileSync(path, "utf8");
  } catch {
    return undefined;
  }
}

/** An empty object for anything that is not one in JSON. */
export function parseObject(json: string | undefined): Record<string, unknown> {
  try {
    return Object(JSON.parse(json!.replace(/^\uFEFF/, "")));
  } catch {
    return {};
  }
}

export interface RuntimePackage {
  name: string;
  folder: string;
}

/** Without a package.json above the file, the working directory stands in. */
export function packageOf(file: string): RuntimePackage {
  const path = process.getBuiltinModule("path");
  for (let inner = file, folder; (folder = path.dirname(inner)) !== inner; inner = folder) {
    const manifest = readText(path.join(folder, "package.json"));
    if (manifest === undefined) continue;
    const { name } = parseObject(manifest);
    return { name: typeof name === "string" ? name : "", folder };
  }
  return { name: "", folder: process.cwd() };
}

/** As `SourceLocation.file`. */
export function fileIn({ folder }: RuntimePackage, file: string): string {
  const path = process.getBuiltinModule("path");
  return path.relative(folder, file).split(path.sep).join("/");
}
