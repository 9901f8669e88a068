import { isBuiltin } from "node:module";
import { isAbsolute } from "node:path";
import { fileURLToPath } from "node:url";
import type { Files } from "../../project/files.js";
import { isInPackage } from "../../project/host.js";
import { absolute, fileUrlOf } from "../../project/paths.js";
import { ConfigError, type Problem } from "../../project/problems.js";
import { LiveFile } from "../code/live-file.js";
import type { Version } from "../code/version.js";
import {
  type LoadAnswer,
  type Pipe,
  type Questions,
  type Served,
  type Target,
  WithCode,
} from "../pipes.js";
import { type FramePosition, PATCH_SUFFIX, REAL_MODULE } from "../protocol.js";
import type { RunCode } from "../save/plan-draft.js";
import type { LiveSources } from "./sources.js";

/** What one run of a program shares with the others. */
export interface SharedSources {
  sources: LiveSources;
  watched: Files;
  name(path: string): string;
  /** The comment that names the map of a version's script. */
  mapComment(version: Version): string;
}

/** The query of a module that srcd made up, before its number. */
const GENERATED = "?srcd=";

/** A file's tree is worth keeping for as long as some run's main thread may load that version again. */
const pristine = new WeakMap<Version, LiveFile>();

/** All that one thread of a program has loaded. */
export class LoadedCode implements RunCode {
  readonly files: Map<string, LiveFile> = new Map();
  readonly opened: Set<string> = new Set();
  readonly entries: Set<string> = new Set();
  /** The modules that were asked for by their whole paths, as a loader of folders does. */
  readonly byPath: Set<string> = new Set();
  readonly proxyModules: Map<string, number> = new Map();
  /** The files that Node loads by itself, such as JSON and plain JavaScript. */
  readonly uncompiled: Set<string> = new Set();
  /** Node may remember that these did not load, for as long as the program runs. */
  readonly failed: Set<string> = new Set();
  /** Found while loading, and not yet shown. */
  readonly problems: Problem[] = [];
  /** A file that Node asked for again, when patches had already changed its code. */
  reloaded: string | undefined = undefined;
  readonly name: RunCode["name"];
  readonly #around: SharedSources;
  readonly #sources: LiveSources;
  readonly #isMain: boolean;
  readonly #versionInUse: (path: string) => Version | undefined;
  /** What the modules that have been served import statically, and so will be asked for. */
  readonly #unsent: Set<string> = new Set();
  readonly #byKey: Map<string, LiveFile> = new Map();
  readonly #generated: { source: string; specifiers: string[] }[] = [];
  readonly #resolutions: Map<
    string,
    { args: Parameters<Questions["resolve"]>; file: string | undefined }
  > = new Map();
  /** Static imports by importer, with those that only a proposal has brought. */
  readonly #static: Map<string, Set<string>> = new Map();

  /** `versionInUse` gives the version that another thread of the same run has. */
  constructor(
    around: SharedSources,
    isMain: boolean,
    versionInUse: (path: string) => Version | undefined,
  ) {
    this.#isMain = isMain;
    this.#versionInUse = versionInUse;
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
    if (isAbsolute(specifier) && !importer.endsWith("/[entry]")) this.byPath.add(file);
    if (importer.endsWith("/[entry]")) this.entries.add(file);
    else if (!this.#static.get(importer)?.has(specifier) && !this.entries.has(file))
      this.opened.add(file);
    // `require` loads JSON with no hook.
    if (file.endsWith(".json")) this.#follow(file);
    const proxyModule = this.proxyModules.get(file);
    const isOurs = /\.[cm]?tsx?$/.test(file) || this.files.has(file);
    return {
      file,
      url: isOurs ? fileUrlOf(file) + (proxyModule ? GENERATED + proxyModule : "") : undefined,
    };
  }

  /** Answers the question `load`, which came by this pipe. */
  load(path: string, query: string, pipe: Pipe): LoadAnswer | WithCode<LoadAnswer> {
    if (query.startsWith(GENERATED)) {
      const { source, specifiers } = this.#generated[Number(query.slice(GENERATED.length)) - 1]!;
      const targets = this.#targetsOf(path, specifiers, ["node", "import"]);
      targets[REAL_MODULE] = { file: path, url: fileUrlOf(path) };
      const code = Buffer.from(source);
      return new WithCode([{ file: path, format: "esm", bytes: code.length, targets }], [code]);
    }
    const known = this.files.get(path);
    if (known && known.version.code() !== known.loaded.code()) this.reloaded = path;
    const first = known ?? this.#open(path);
    if (!(first instanceof LiveFile)) return first;

    const answer = new WithCode<Served[]>([], []);
    const { format } = first.loaded;
    // Node's loader thread reads CommonJS only for the names that it exports.
    const sendsMore = !query && (format === "esm" || pipe !== "loader");
    this.#serve(first, answer);
    // Compiling a module now would keep the program from loading packages meanwhile.
    for (const file of sendsMore ? this.#unsent : []) {
      if (this.files.has(file) || this.#sources.readyVersion(file)?.format !== format) continue;
      const next = this.#open(file);
      if (next instanceof LiveFile) this.#serve(next, answer);
    }
    return answer;
  }

  #serve({ path, loaded: version }: LiveFile, into: WithCode<Served[]>): void {
    const { script } = version.loadable();
    const comment = Buffer.from(this.#around.mapComment(version));
    const specifiers = version.loads.map(({ specifier }) => specifier);
    const targets = this.#targetsOf(path, specifiers, this.#sources.conditionsOf(version));
    const bytes = script.length + comment.length;
    into.code.push(script, comment);
    into.answer.push({ file: path, format: version.format, bytes, targets });
    this.#unsent.delete(path);
    for (const { file } of Object.values(targets))
      if (file !== undefined && !this.files.has(file)) this.#unsent.add(file);
  }

  #open(path: string): LiveFile | LoadAnswer {
    try {
      const inUse = this.#versionInUse(path);
      const result = inUse ? { version: inUse, problems: [] } : this.#sources.compile(path);
      if (!result) return (this.#follow(path), []);
      const { problems, version } = result;
      this.problems.push(...this.#sources.warnings.splice(0), ...problems);
      if (!version) {
        this.failed.add(path);
        return { fault: "source", problems };
      }
      const shared = this.#isMain ? pristine.get(version) : undefined;
      const file = shared?.isPristine ? shared : new LiveFile(version);
      if (this.#isMain) pristine.set(version, file);
      this.files.set(path, file);
      this.#byKey.set(file.key, file);
      return file;
    } catch (error) {
      if (!(error instanceof ConfigError)) throw error;
      this.problems.push(...error.problems);
      return { fault: "configuration", problems: error.problems };
    }
  }

  /** Answers ahead of time what the program would ask next. */
  #targetsOf(
    importer: string,
    specifiers: string[],
    conditions: readonly string[],
  ): Served["targets"] {
    this.expect(importer, specifiers);
    // Node's own modules need no answer, and a URL is Node's to take apart.
    const plain = specifiers.filter((each) => !isBuiltin(each) && !/^\w+:|.[?#%]/.test(each));
    return Object.fromEntries(
      plain.map((specifier) => [specifier, this.resolve(specifier, importer, conditions)]),
    );
  }

  /** Takes note of static imports. A module that is loaded in any other way counts as `opened`. */
  expect(importer: string, specifiers: string[]): void {
    this.#static.set(importer, new Set([...(this.#static.get(importer) ?? []), ...specifiers]));
  }

  #follow(path: string): void {
    if (isInPackage(path) || this.#around.watched.exists(path)) this.uncompiled.add(path);
  }

  /** An import that would now lead to another file, as `specifier` and importer. */
  redirected(): { specifier: string; importer: string; file: string | undefined } | undefined {
    for (const { args, file: before } of this.#resolutions.values()) {
      const file = this.#sources.resolve(...args);
      if (file !== before) return { specifier: args[0], importer: args[1], file };
    }
    return undefined;
  }

  generate(path: string, source: string, specifiers: string[]): { number: number; url: string } {
    const number = this.#generated.push({ source, specifiers });
    return { number, url: fileUrlOf(path) + GENERATED + number };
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

  frameAt([script, line, column]: FramePosition): ReturnType<RunCode["frameAt"]> {
    const [key, patch] = script.endsWith(PATCH_SUFFIX) ? script.split(".").at(-2)!.split("-") : [];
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
