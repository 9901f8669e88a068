import { extname } from "node:path";
import { disk, type Files } from "./files.js";
import { isInPackage } from "./host.js";
import { confirm, findMentions, type ImportMention } from "./imports.js";
import { type Inputs, inputsOf, isJson, isSource } from "./inputs.js";
import { Packages } from "./packages.js";
import { folderOf, relative } from "./paths.js";
import { inferRootDir } from "./placement.js";
import type { Project } from "./project.js";
import { Resolver } from "./resolve.js";
import { foldCase } from "./spelling.js";

/** The unlisted source that a specifier means, if any. Files of one folder and extension share it. */
type Resolved = Map<string, string | undefined>;

/** Decides which files a project compiles: like tsc, its inputs and whatever they import. */
export class Sources {
  readonly inputs: Inputs;
  readonly #project: Project;
  readonly #files: Files;
  readonly #resolver: Resolver;
  readonly #referenced: Inputs[];
  /**
   * With case folded, like every comparison here: while a file is being moved, the disk cannot say
   * how it is spelled, and an import of it resolves to the path as it was written.
   */
  #listed = new Set<string>();
  /** For each source: what it mentions, and the unlisted sources that it brings in. */
  #scans = new Map<string, { mentions: ImportMention[]; unlisted: string[] }>();

  /** What a `referenced` project includes is left for that project to compile. */
  constructor(project: Project, referenced: Project[], files: Files, packages: Packages) {
    this.inputs = inputsOf(project);
    this.#project = project;
    this.#files = files;
    this.#resolver = new Resolver(project, files, packages);
    this.#referenced = referenced.map(inputsOf);
  }

  /** Every source, sorted, given the files that match `inputs`. */
  collect(matches: string[]): string[] {
    const exists = (file: string): boolean => this.#files.exists(file);
    const listed = matches.filter((file) => !this.inputs.hiddenBy(file, exists));
    const sources = new Map(listed.map((file) => [foldCase(file), file]));
    this.#listed = new Set(sources.keys());
    const before = this.#scans;
    this.#scans = new Map();
    const resolved: Resolved = new Map();
    for (const file of sources.values()) {
      const mentions = before.get(file)?.mentions ?? this.#mentionsIn(file);
      const unlisted = this.#unlistedAmong(file, mentions, resolved);
      this.#scans.set(file, { mentions, unlisted });
      for (const imported of unlisted) {
        if (!sources.has(foldCase(imported))) sources.set(foldCase(imported), imported);
      }
    }
    return [...sources.values()].toSorted();
  }

  /** Takes note of an edit, and tells whether `collect` could now answer differently. */
  rescan(file: string): boolean {
    const before = this.#scans.get(file);
    if (!before) return false;
    const mentions = this.#mentionsIn(file);
    const unlisted = this.#unlistedAmong(file, mentions, new Map());
    this.#scans.set(file, { mentions, unlisted });
    return unlisted.join("\0") !== before.unlisted.join("\0");
  }

  #mentionsIn(file: string): ImportMention[] {
    return isJson(file) ? [] : findMentions(this.#files.read(file)?.text ?? "");
  }

  #unlistedAmong(file: string, mentions: ImportMention[], resolved: Resolved): string[] {
    const place = `${folderOf(file)}\0${extname(file)}\0`;
    const found: (ImportMention & { target: string })[] = [];
    for (const mention of mentions) {
      const key = place + mention.specifier;
      if (!resolved.has(key)) {
        const target = this.#resolver.resolve(mention.specifier, file);
        resolved.set(key, target && this.#isUnlisted(target) ? target : undefined);
      }
      const target = resolved.get(key);
      if (target) found.push({ ...mention, target });
    }
    if (found.length === 0) return [];
    return confirm(file, this.#files.read(file)?.text ?? "", found).map(({ target }) => target);
  }

  #isUnlisted(file: string): boolean {
    return (
      !this.#listed.has(foldCase(file)) &&
      isSource(this.#project, file) &&
      !this.inputs.isOutput(file) &&
      !isInPackage(relative(this.#project.root, file)) &&
      !this.#referenced.some((inputs) => inputs.matches(file) || inputs.isOutput(file))
    );
  }
}

/** The folder that a build would have `outDir` mirror. It may take reading every source. */
export function rootDirOf(project: Project): string {
  if (project.rootDir !== undefined) return project.rootDir;
  const sources = new Sources(project, [], disk, new Packages());
  return inferRootDir(project, sources.collect(sources.inputs.list()));
}
