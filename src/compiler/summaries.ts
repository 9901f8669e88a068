// Gathers an imported declaration, and all that it names in any file, into one piece of TypeScript.
// The transformers then fold constants and work out metadata from it, just as `tsc` would.
import { importedPath, lookUp } from "./look-up.js";
import type { Summarized, Surface, Surfaces } from "./exported.js";

export interface ImportSummary {
  /** A namespace for each file, numbered so that the text holds no file's name. */
  text: string;
  /** The declaration's dotted name in `text`. */
  target: string;
  /** How many names at the end of the path are its members. */
  members: number;
  isType: boolean;
}

type Target = Omit<ImportSummary, "text">;

/** How many declarations deep a summary goes. The limit prevents a stack overflow. */
const DEEPEST = 200;

const indexes = new WeakMap<Surface, Map<string, Summarized>>();

export function summaryOf(
  surfaces: Surfaces,
  importer: string,
  specifier: string,
  path: string[],
): ImportSummary | undefined {
  const files: string[] = [];
  const seen = new Set<string>();
  let text = "";

  function spaceOf(file: string): string {
    if (!files.includes(file)) files.push(file);
    return `__srcd_${files.indexOf(file)}`;
  }

  function isNew(...key: string[]): boolean {
    return seen.size < seen.add(key.join("\0")).size;
  }

  function follow(
    from: string,
    specifier: string,
    path: string[],
    depth: number,
  ): Target | undefined {
    const found = depth < DEEPEST && lookUp(surfaces, from, specifier, path, false);
    if (!found || found.exported.kind === "forward") return undefined;
    const { file, surface, exported, rest } = found;
    if (exported.kind === "type" && exported.from) {
      const { specifier, name } = exported.from;
      const target = follow(file, specifier, importedPath(name, rest), depth + 1);
      return target && { ...target, isType: true };
    }
    if (exported.local === undefined || !declare(file, surface, exported.local, depth + 1)) {
      return undefined;
    }
    const target = `${spaceOf(file)}.${exported.local}`;
    return { target, members: rest.length, isType: exported.kind === "type" };
  }

  /** What a declaration mentions is written first, since a constant must precede its use. */
  function declare(file: string, surface: Surface, path: string, depth: number): boolean {
    if (!indexes.has(surface)) indexes.set(surface, new Map(surface.summaries));
    const names = path.split(".");
    const summary = depth < DEEPEST && indexes.get(surface)!.get(names[0]!);
    if (!summary) return false;
    const { from, texts, mentions } = summary;
    let own = "";
    if (isNew(file, names[0]!)) {
      for (const mention of mentions) declare(file, surface, mention, depth + 1);
      own = texts.map((each) => `export ${each}`).join("");
    }
    const found =
      from && follow(file, from.specifier, importedPath(from.name, names.slice(1)), depth + 1);
    if (found) {
      const alias = names.slice(0, names.length - found.members);
      if (isNew(file, "import", ...alias)) own += `export ${aliasOf(alias, found.target, false)}`;
    }
    if (own !== "") text += `export namespace ${spaceOf(file)} { ${own} }\n`;
    return true;
  }

  const found = follow(importer, specifier, path, 0);
  return found && { text, ...found };
}

/** A declaration that makes a dotted path mean `target`. */
export function aliasOf(names: string[], target: string, isType: boolean): string {
  const alias = `import ${isType ? "type " : ""}${names.at(-1)} = ${target};\n`;
  return names.length === 1
    ? alias
    : `namespace ${names.slice(0, -1).join(".")} { export ${alias} }\n`;
}
