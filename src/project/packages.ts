import { disk, type Files } from "./files.js";
import { checkJson } from "./json.js";
import { absolute, folderOf } from "./paths.js";
import { ConfigError } from "./problems.js";

/** The parts of a package.json that shape output or resolution. */
export interface Package {
  folder: string;
  name: string;
  type: "module" | "commonjs" | undefined;
  main: string | undefined;
  imports: unknown;
  exports: unknown;
}

/** Finds package.json files, and reads each once: make a new one when one of them changes. */
export class Packages {
  readonly #files: Files;
  readonly #byFolder = new Map<string, Package | undefined>();

  constructor(files: Files = disk) {
    this.#files = files;
  }

  /** @throws {ConfigError} if the nearest package.json is not JSON. */
  nearest(file: string): Package | undefined {
    const folder = folderOf(file);
    return folder === file ? undefined : (this.at(folder) ?? this.nearest(folder));
  }

  at(folder: string): Package | undefined {
    if (!this.#byFolder.has(folder)) this.#byFolder.set(folder, this.#read(folder));
    return this.#byFolder.get(folder);
  }

  #read(folder: string): Package | undefined {
    const file = absolute(folder, "package.json");
    const contents = this.#files.exists(file) ? this.#files.read(file) : undefined;
    if (!contents) return undefined;
    if (contents.error) throw new ConfigError([contents.error]);
    // tsc passes over a broken package.json, which silently turns ES modules into CommonJS.
    const problem = checkJson(file, contents.text);
    if (problem) throw new ConfigError([problem]);
    const json = Object(JSON.parse(contents.text)) as Record<string, unknown>;
    const { name, type, main, imports, exports } = json;
    return {
      folder,
      name: typeof name === "string" ? name : "",
      type: type === "module" || type === "commonjs" ? type : undefined,
      main: typeof main === "string" ? main : undefined,
      imports,
      exports,
    };
  }
}
