import fs from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { Child } from "./child.js";
import { BENCH, REPO } from "./settings.js";

const parent = fs.realpathSync(fs.mkdtempSync(path.join(tmpdir(), "srcd-bench-")));
process.on("exit", () => fs.rmSync(parent, { recursive: true, force: true }));
// Ctrl-C reaches the children too, since they share the terminal.
process.on("SIGINT", () => process.exit(130));

/** Every tool reads the same file. The last three options spare `tsc` work that the rest never do. */
const COMPILER_OPTIONS = {
  target: "es2022",
  module: "nodenext",
  rootDir: "src",
  outDir: "dist",
  sourceMap: true,
  isolatedModules: true,
  lib: ["es5"],
  types: [],
  skipLibCheck: true,
};

/** Node would parse the extra certificates at every start, and Bun would report its crashes. */
const QUIET = { NODE_EXTRA_CA_CERTS: "", DO_NOT_TRACK: "1" };

/** An ES module package in a temporary folder, with caches of its own. */
export class Project {
  constructor(files = {}, compilerOptions = {}) {
    const home = fs.mkdtempSync(path.join(parent, "p"));
    this.root = path.join(home, "app");
    this.cache = path.join(home, "cache");
    const tsconfig = {
      compilerOptions: { ...COMPILER_OPTIONS, ...compilerOptions },
      include: ["src"],
    };
    this.write({
      "package.json": JSON.stringify({ name: "app", type: "module" }),
      "tsconfig.json": JSON.stringify(tsconfig),
      ...files,
    });
    this.clean();
  }

  /** Lets it import the packages that are installed in a folder of the repository. */
  withPackages(folder = REPO) {
    fs.symlinkSync(path.join(folder, "node_modules"), this.path("node_modules"), "junction");
    return this;
  }

  path(file) {
    return path.join(this.root, file);
  }

  read(file) {
    return fs.readFileSync(this.path(file), "utf8");
  }

  write(files) {
    for (const [file, text] of Object.entries(files)) {
      fs.mkdirSync(path.dirname(this.path(file)), { recursive: true });
      fs.writeFileSync(this.path(file), text);
    }
  }

  /** Forgets every output and cache. */
  clean() {
    for (const folder of [this.path("dist"), this.cache]) {
      fs.rmSync(folder, { recursive: true, force: true });
    }
    fs.mkdirSync(this.cache);
  }

  start(command, options = {}) {
    // tsx keeps its cache in the temporary folder.
    const caches = {
      SRCD_CACHE_DIR: this.cache,
      TMPDIR: this.cache,
      BUN_RUNTIME_TRANSPILER_CACHE_PATH: this.cache,
    };
    const env = { ...QUIET, ...caches, ...options.env };
    return new Child(command, { ...options, cwd: this.root, env });
  }

  /** Runs a command to its end. Gives the milliseconds that it took, and the process. */
  async run(command) {
    const start = performance.now();
    const child = this.start(command);
    await child.succeeded();
    return [performance.now() - start, child];
  }
}

export const outputOf = (source) => source.replace(/^src/, "dist").replace(/\.ts$/, ".js");

export const program = (name) => fs.readFileSync(path.join(BENCH, "programs", name), "utf8");
