import type TypeScript from "typescript";
import type { Files } from "./files.js";
import { absolute, folderOf, realPath } from "./paths.js";
import { ConfigError, problemAt, problemWith, reasonOf, type Problem } from "./problems.js";
import type { Project } from "./project.js";

/** TypeScript's codes for a key that it does not know, in any section of a tsconfig. */
const UNKNOWN_OPTION = new Set([5023, 5025, 5078, 5079, 6114, 17010, 17018]);
const UNKNOWN_VALUE = 6046;
const NO_INPUTS = 18003;

/** Values that a later TypeScript is bound to accept. */
const LATER_EDITION = /^"(es20\d\d|node\d\d)"$/i;

/** A tsconfig and the files that it extends, as text: parses them and places their problems. */
export class ConfigSource {
  readonly #ts: typeof TypeScript;
  readonly #files: Files;
  readonly #top: TypeScript.TsConfigSourceFile;
  readonly #read = new Set<string>();
  readonly #problems: Problem[] = [];
  readonly #host: TypeScript.ParseConfigHost;

  constructor(ts: typeof TypeScript, files: Files, file: string, text: string | undefined) {
    this.#ts = ts;
    this.#files = files;
    this.#host = {
      useCaseSensitiveFileNames: ts.sys.useCaseSensitiveFileNames,
      fileExists: (name) => files.exists(absolute(name)),
      readFile: (name) => this.#readFile(absolute(name)),
      // A base in a linked package finds its own bases and `paths` from where it really is.
      realpath: (name) => realPath(absolute(name)),
      // Listing is left to inputs.ts, which does not need TypeScript.
      readDirectory: () => [],
    };
    this.#read.add(file);
    this.#top = ts.parseJsonText(file, text ?? this.#readFile(file) ?? "");
  }

  static isUnknownOption(diagnostic: TypeScript.Diagnostic): boolean {
    return UNKNOWN_OPTION.has(diagnostic.code);
  }

  /** @throws {ConfigError} */
  parse(overrides: TypeScript.CompilerOptions): TypeScript.ParsedCommandLine {
    const ts = this.#ts;
    const parsed = this.#parse(this.#top, overrides);
    for (const diagnostic of ts.getConfigFileParsingDiagnostics(parsed)) {
      if (diagnostic.code === NO_INPUTS) continue;
      const message = ts.flattenDiagnosticMessageText(diagnostic.messageText, " ");
      const { file, start = 0, length = 1 } = diagnostic;
      if (!file) {
        this.#report("error", message, this.#top, this.#find(this.#top, "extends"));
        continue;
      }
      const value = file.text.slice(start, start + length);
      const option = diagnostic.code === UNKNOWN_VALUE ? /'--(\w+)'/.exec(message)?.[1] : undefined;
      const at = { file: absolute(file.fileName), text: file.text, start, end: start + length };
      if (option === "lib") continue; // It only matters to a type checker.
      if (option && LATER_EDITION.test(value)) {
        this.#assumeLatest(parsed.options, option, value);
        const later = `TypeScript 6 does not know ${value}; srcd uses the latest "${option}".`;
        this.#problems.push(problemAt("warning", later, at));
      } else {
        const severity = ConfigSource.isUnknownOption(diagnostic) ? "warning" : "error";
        this.#problems.push(problemAt(severity, message, at));
      }
    }
    this.throwErrors();
    return parsed;
  }

  /** TypeScript inherits only its own keys, so `"srcd"` is merged here, in the same order. */
  srcdKey(source: TypeScript.TsConfigSourceFile = this.#top): Project["srcd"] {
    const json = Object(this.#ts.convertToObject(source, [])) as Record<string, unknown>;
    const merged: Project["srcd"] = {};
    for (const entry of [json["extends"] ?? []].flat()) {
      const stub: TypeScript.TsConfigSourceFile = this.#ts.parseJsonText(
        source.fileName,
        JSON.stringify({ extends: entry }),
      );
      this.#parse(stub, {});
      const base = stub.extendedSourceFiles?.[0];
      if (base === undefined) continue;
      Object.assign(merged, this.srcdKey(this.#ts.readJsonConfigFile(base, this.#host.readFile)));
    }
    const own = json["srcd"] ?? {};
    if (typeof own !== "object" || Array.isArray(own)) {
      this.#report("error", `"srcd" must be an object.`, source, this.#find(source, "srcd"));
      return merged;
    }
    for (const [key, value] of Object.entries(own)) {
      const node = this.#find(source, "srcd", key);
      if (key !== "topLevel" && key !== "rewritePaths")
        this.#report("warning", `Unknown srcd option "${key}".`, source, node);
      else if (typeof value === "boolean") merged[key] = value;
      else this.#report("error", `"${key}" must be true or false.`, source, node);
    }
    return merged;
  }

  missingReference(written: string, file: string): void {
    this.#read.add(file);
    const message = `The referenced project ${JSON.stringify(written)} has no tsconfig.`;
    this.#report("error", message, this.#top, this.#find(this.#top, "references"));
  }

  warnOfOption(option: string, message: string): void {
    this.#report("warning", message, this.#top, this.#find(this.#top, "compilerOptions", option));
  }

  throwErrors(): void {
    const errors = this.#withSeverity("error");
    if (errors.length > 0) throw new ConfigError(errors, this.filesRead());
  }

  warnings(): Problem[] {
    return this.#withSeverity("warning");
  }

  filesRead(): string[] {
    return [...this.#read];
  }

  /** A base file is read more than once, and so is each of its problems. */
  #withSeverity(severity: Problem["severity"]): Problem[] {
    const problems = this.#problems.filter((problem) => problem.severity === severity);
    return [...new Map(problems.map((problem) => [JSON.stringify(problem), problem])).values()];
  }

  #parse(
    source: TypeScript.TsConfigSourceFile,
    overrides: TypeScript.CompilerOptions,
  ): TypeScript.ParsedCommandLine {
    const file = source.fileName;
    const parse = this.#ts.parseJsonSourceFileConfigFileContent;
    try {
      return parse(source, this.#host, folderOf(file), overrides, file);
    } catch (error) {
      // TypeScript trips over some shapes, such as a reference that is `null`.
      const message = `TypeScript cannot read this configuration: ${reasonOf(error)}.`;
      throw new ConfigError([problemWith(file, "error", message)], this.filesRead());
    }
  }

  #assumeLatest(options: TypeScript.CompilerOptions, option: string, value: string): void {
    const { ScriptTarget, ModuleKind, ModuleResolutionKind } = this.#ts;
    const isNode = /node/i.test(value);
    if (option === "target") options.target ??= ScriptTarget.ESNext;
    if (option === "module") options.module ??= isNode ? ModuleKind.NodeNext : ModuleKind.ESNext;
    if (option === "moduleResolution") options.moduleResolution ??= ModuleResolutionKind.NodeNext;
  }

  #readFile(file: string): string | undefined {
    this.#read.add(file);
    const contents = this.#files.read(file);
    const problem = contents?.error ?? contents?.warning;
    if (problem) this.#problems.push(problem);
    return contents?.text;
  }

  /** The name of the property at a path of keys, or of the deepest one on the way that exists. */
  #find(source: TypeScript.JsonSourceFile, ...keys: string[]): TypeScript.Node | undefined {
    const ts = this.#ts;
    let value: TypeScript.Node | undefined = source.statements[0]?.expression;
    let name: TypeScript.Node | undefined;
    for (const key of keys) {
      if (!value || !ts.isObjectLiteralExpression(value)) break;
      const property: TypeScript.PropertyAssignment | undefined = value.properties
        .filter(ts.isPropertyAssignment)
        .findLast((each) => ts.isStringLiteral(each.name) && each.name.text === key);
      name = property?.name ?? name;
      value = property?.initializer;
    }
    return name;
  }

  #report(
    severity: Problem["severity"],
    message: string,
    source: TypeScript.JsonSourceFile,
    node: TypeScript.Node | undefined,
  ): void {
    const at = { file: absolute(source.fileName), text: source.text };
    const start = node?.getStart(source) ?? 0;
    this.#problems.push(problemAt(severity, message, { ...at, start, end: node?.end }));
  }
}
