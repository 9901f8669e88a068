import { fileURLToPath, pathToFileURL } from "node:url";
import type { Files } from "../../project/files.js";
import { isInPackage } from "../../project/host.js";
import { absolute } from "../../project/paths.js";
import { ConfigError, type Problem } from "../../project/problems.js";
import { LiveFile } from "../code/live-file.js";
import type { Version } from "../code/version.js";
import type { Questions, Served, Target } from "../pipes.js";
import { type FramePosition, PATCH_URL, REAL_MODULE } from "../protocol.js";
import type { Run } from "../save/draft.js";
import type { LiveSources } from "./sources.js";

/** What one run of a program shares with the others. */
export interface Surroundings {
  sources: LiveSources;
  watched: Files;
  name(path: string): string;
  /** The comment that names the map of a version's script. */
  mapComment(version: Version): string;
}

/** The query of a module that srcd made up, before its number. */
const INVENTED = "?srcd=";

/** A file's tree is worth keeping for as long as some run may load that version again. */
const pristine = new WeakMap<Version, LiveFile>();

/** All that one run of a program has loaded. */
export class LoadedCode implements Run {
  readonly files: Map<string, LiveFile> = new Map();
  readonly opened: Set<string> = new Set();
  readonly entries: Set<string> = new Set();
  readonly facades: Map<string, number> = new Map();
  /** The files that Node loads by itself, such as JSON and plain JavaScript. */
  readonly uncompiled: Set<string> = new Set();
  /** Node may remember that these did not load, for as long as the program runs. */
  readonly failed: Set<string> = new Set();
  /** Found while loading, and not yet shown. */
  readonly problems: Problem[] = [];
  /** A file that Node asked for again, when patches had already changed its code. */
  reloaded: string | undefined = undefined;
  readonly name: Run["name"];
  readonly #around: Surroundings;
  readonly #sources: LiveSources;
  readonly #byKey: Map<string, LiveFile> = new Map();
  /** A file is imported many times, and parsing a URL is slow. */
  readonly #urls: Map<string, string> = new Map();
  readonly #invented: { source: string; specifiers: string[] }[] = [];
  readonly #resolutions: Map<
    string,
    { args: Parameters<Questions["resolve"]>; file: string | undefined }
  > = new Map();
  /** Static imports by importer, with those that only an offer has brought. */
  readonly #static: Map<string, Set<string>> = new Map();

  constructor(around: Surroundings) {
    this.#around = around;
    this.#sources = around.sources;
    this.name = around.name;
  }

  resolve(specifier: string, importer: string, conditions: readonly string[]): Target {
    const file = this.#sources.resolve(specifier, importer, conditions);
    this.#resolutions.set(`${importer}\0${specifier}`, {
      args: [specifier, importer, conditions],
      file,
    });
    if (file === undefined) return { file };
    if (importer.endsWith("/[entry]")) this.entries.add(file);
    else if (!this.#static.get(importer)?.has(specifier) && !this.entries.has(file))
      this.opened.add(file);
    // `require` loads JSON with no hook.
    if (file.endsWith(".json")) this.#follow(file);
    const facade = this.facades.get(file);
    const isOurs = /\.[cm]?tsx?$/.test(file) || this.files.has(file);
    return {
      file,
      url: isOurs ? this.#urlOf(file) + (facade ? INVENTED + facade : "") : undefined,
    };
  }

  #urlOf(file: string): string {
    if (!this.#urls.has(file)) this.#urls.set(file, pathToFileURL(file).href);
    return this.#urls.get(file)!;
  }

  /** As the question `load`, with the bytes that are to follow the answer. */
  load(path: string, query: string): [ReturnType<Questions["load"]>, ...Buffer[]] {
    if (query.startsWith(INVENTED)) {
      const { source, specifiers } = this.#invented[Number(query.slice(INVENTED.length)) - 1]!;
      const targets = this.#targetsOf(path, specifiers, ["node", "import"]);
      targets[REAL_MODULE] = { file: path, url: pathToFileURL(path).href };
      return [{ format: "esm", bytes: Buffer.byteLength(source), targets }, Buffer.from(source)];
    }
    const known = this.files.get(path);
    if (known && known.version.code() !== known.loaded.code()) this.reloaded = path;
    const file = known ?? this.#open(path);
    if (!(file instanceof LiveFile)) return [file];
    const { loaded: version } = file;
    const body = [version.loadable().script, Buffer.from(this.#around.mapComment(version))];
    const specifiers = version.loads.map(({ specifier }) => specifier);
    const targets = this.#targetsOf(path, specifiers, this.#sources.conditionsOf(version));
    return [{ format: version.format, bytes: body[0]!.length + body[1]!.length, targets }, ...body];
  }

  #open(path: string): LiveFile | Exclude<ReturnType<Questions["load"]>, Served> {
    try {
      const result = this.#sources.compile(path);
      if (!result) return this.#follow(path);
      const { problems, version } = result;
      this.problems.push(...this.#sources.warnings.splice(0), ...problems);
      if (!version) {
        this.failed.add(path);
        return { fault: "source", problems };
      }
      if (!pristine.get(version)?.isPristine) pristine.set(version, new LiveFile(version));
      const file = pristine.get(version)!;
      this.files.set(path, file);
      this.#byKey.set(file.key, file);
      return file;
    } catch (error) {
      if (!(error instanceof ConfigError)) throw error;
      this.problems.push(...error.problems);
      return { fault: "configuration", problems: error.problems };
    }
  }

  /** Answers ahead of time what the program would ask next, where no condition has a say in it. */
  #targetsOf(
    importer: string,
    specifiers: string[],
    conditions: readonly string[],
  ): Served["targets"] {
    this.expect(importer, specifiers);
    const relative = specifiers.filter((specifier) => /^\.\.?(?:\/[^?#%]*)?$/.test(specifier));
    return Object.fromEntries(
      relative.map((specifier) => [specifier, this.resolve(specifier, importer, conditions)]),
    );
  }

  /** Takes note of static imports. A module that is loaded in any other way counts as `opened`. */
  expect(importer: string, specifiers: string[]): void {
    this.#static.set(importer, new Set([...(this.#static.get(importer) ?? []), ...specifiers]));
  }

  #follow(path: string): null {
    if (isInPackage(path) || this.#around.watched.exists(path)) this.uncompiled.add(path);
    return null;
  }

  /** An import that would now lead to another file, as `specifier` and importer. */
  redirected(): { specifier: string; importer: string; file: string | undefined } | undefined {
    for (const { args, file: before } of this.#resolutions.values()) {
      const file = this.#sources.resolve(...args);
      if (file !== before) return { specifier: args[0], importer: args[1], file };
    }
    return undefined;
  }

  invent(path: string, source: string, specifiers: string[]): { number: number; url: string } {
    const number = this.#invented.push({ source, specifiers });
    return { number, url: pathToFileURL(path).href + INVENTED + number };
  }

  resolveFrom(specifier: string, importer: Version): string | undefined {
    return this.#sources.resolveFrom(specifier, importer);
  }

  compile(path: string): Version | Problem[] | undefined {
    const result = this.#sources.compile(path);
    return result && (result.version ?? result.problems);
  }

  fileOf(key: string): LiveFile | undefined {
    return this.#byKey.get(key);
  }

  frameAt([script, line, column]: FramePosition): ReturnType<Run["frameAt"]> {
    const [key, patch] = script.startsWith(PATCH_URL)
      ? script.slice(PATCH_URL.length).split(":")
      : [];
    const path = (): string =>
      absolute(script.startsWith("file:") ? fileURLToPath(script) : script);
    const file = key === undefined ? this.files.get(path()) : this.#byKey.get(key);
    return (
      file && {
        file,
        offset: file.locate(patch === undefined ? undefined : Number(patch), line, column),
      }
    );
  }
}
