// One long-lived compiler, held against a new one at every save.
import { isDeepStrictEqual } from "node:util";
import { Compiler } from "../../dist/compiler/compiler.js";
import { loadHasher } from "../../dist/syntax/text/hash.js";
import { ts } from "../../dist/syntax/parsing/typescript.js";

await loadHasher();

/** Takes options as a scenario spells them. `disk` holds the files that the compiler is not given. */
export function compilerFactory({ topLevel, ...json }) {
  const { options } = ts.convertCompilerOptionsFromJson({ target: "es2022", ...json }, "/");
  const placement = (file) => {
    const stem = file.replace(/\.tsx?$/, "");
    return {
      format: json.module === "commonjs" ? "cjs" : "esm",
      module: "app",
      file,
      output: `${stem}.js`,
      root: ".",
      table: `./${stem}.srcd.js`,
      source: file,
      mapUrl: `${stem}.js.map`,
    };
  };
  return (disk) => {
    const resolve = (specifier, _, isGiven) =>
      specifier === "./lib.js" && (isGiven("lib.ts") || disk["lib.ts"] !== undefined)
        ? "lib.ts"
        : undefined;
    const filesWithCallerSrc = () => Object.keys(disk);
    const host = {
      root: "/project",
      read: (file) => disk[file],
      resolve,
      filesWithCallerSrc,
      placement,
    };
    return new Compiler(host, options, { topLevel });
  };
}

export class Trial {
  /** By file: the text last saved, and the last that compiled. */
  texts = {};
  good = {};
  /** What a clean build says of the text last saved. */
  diagnostics = [];
  #create;
  #compiler;
  /** Clean builds by what went into them, since many saves undo others. */
  #builds = new Map();

  constructor(create, subject = create({})) {
    this.#create = create;
    this.#compiler = subject;
  }

  /**
   * Saves `text`, by way of `edits` if there are any.
   * Returns how the compiler differs from a clean build, if it does: `{ kind, actual, expected }`.
   */
  save({ file, text, edits }) {
    try {
      const clean = this.#clean(file, text);
      this.diagnostics = clean.diagnostics;
      this.texts[file] = text;
      if (clean.output) this.good[file] = text;
      const compiler = this.#compiler;
      const { diagnostics } = edits ? compiler.edit(file, edits) : compiler.update(file, text);
      let difference = compare("diagnostics", diagnostics, clean.diagnostics);
      for (const [each, good] of Object.entries(this.good)) {
        // Another file's change can make an error of this one's text, and leave nothing to compare.
        const { output } = this.#clean(each, good);
        if (output) difference ??= compare("output", compiler.output(each), output);
      }
      return difference;
    } catch (error) {
      return { kind: "crash", actual: error.stack, expected: "no exception" };
    }
  }

  /** Other files count as their last text that compiled. */
  #clean(file, text) {
    const { [file]: _own, ...disk } = this.good;
    const key = [file, text, ...Object.values(disk)].join("\0");
    if (!this.#builds.has(key)) {
      const compiler = this.#create(disk);
      const { diagnostics } = compiler.update(file, text);
      this.#builds.set(key, { diagnostics, output: compiler.output(file) });
    }
    return this.#builds.get(key);
  }
}

function compare(kind, actual, expected) {
  if (isDeepStrictEqual(actual, expected)) return undefined;
  const key = Object.keys({ ...actual, ...expected }).find(
    (each) => !isDeepStrictEqual(actual?.[each], expected[each]),
  );
  return { kind, actual: actual?.[key], expected: expected[key] };
}
