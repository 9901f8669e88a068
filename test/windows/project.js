import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";

const CLI = path.join(import.meta.dirname, "../../dist/cli/main.js");

export const tsconfig = (options = {}, include = ["src"]) => ({
  compilerOptions: { target: "es2022", module: "nodenext", rootDir: "src", ...options },
  include,
});

/** Retries until `check` stops throwing. The limit only catches a hang. */
export async function eventually(check) {
  for (const end = Date.now() + 60_000; ; await sleep(50)) {
    try {
      return check();
    } catch (error) {
      if (Date.now() > end) throw error;
    }
  }
}

/** A package in a temporary folder. It and its processes end with the test. */
export class Project {
  #parent = fs.realpathSync.native(fs.mkdtempSync(path.join(tmpdir(), "srcd-")));
  #processes = [];
  root = path.join(this.#parent, "My app #1");
  /** Where processes start. */
  cwd = this.root;

  constructor(test, tree, type = "module") {
    this.write({ "package.json": { name: "app", type }, "tsconfig.json": tsconfig(), ...tree });
    test.after(async () => {
      for (const { child } of this.#processes) child.kill();
      // A process that is killed as it starts another can leave that one stillborn, with the pipes
      // and the folder still held. So neither is waited for.
      await Promise.all(this.#processes.map(({ exited }) => exited));
      for (const { child } of this.#processes) child.stdio.forEach((pipe) => pipe.destroy());
      await fs.promises.rm(this.#parent, { recursive: true, maxRetries: 2 }).catch(() => {});
    });
  }

  path(file) {
    return path.join(this.root, file);
  }

  write(tree) {
    for (const [file, content] of Object.entries(tree)) {
      fs.mkdirSync(path.dirname(this.path(file)), { recursive: true });
      const text = typeof content === "string" ? content : JSON.stringify(content);
      fs.writeFileSync(this.path(file), text);
    }
  }

  read(file) {
    return fs.readFileSync(this.path(file), "utf8");
  }

  /** In two steps, since Wine takes a change of case alone for no change. */
  rename(from, to) {
    fs.renameSync(this.path(from), this.path(`${from}~`));
    fs.renameSync(this.path(`${from}~`), this.path(to));
  }

  /** The scripts in a folder, as the disk spells them. */
  scripts(folder = "dist") {
    const names = fs.readdirSync(this.path(folder), { recursive: true });
    return names
      .filter((name) => name.endsWith(".js"))
      .map((name) => name.replaceAll("\\", "/"))
      .sort();
  }

  node(...args) {
    const env = { ...process.env, SRCD_CACHE_DIR: path.join(tmpdir(), "srcd-test-cache") };
    delete env.NODE_TEST_CONTEXT;
    const running = new Running(spawn(process.execPath, args, { cwd: this.cwd, env }));
    this.#processes.push(running);
    return running;
  }

  srcd(...args) {
    return this.node(CLI, ...args);
  }

  /** Starts srcd so that `watches()` tells what it has asked the system to watch. */
  spied(...args) {
    const [spy, log] = ["spy.mjs", "watches"].map((name) => path.join(this.#parent, name));
    fs.writeFileSync(
      spy,
      `import fs from "node:fs";
      const { watch } = fs;
      fs.watch = (path, options, listener) => {
        fs.appendFileSync(${JSON.stringify(log)}, path + (options.recursive ? "/**" : "") + "\\n");
        return watch(path, options, listener);
      };
      (await import("node:module")).syncBuiltinESMExports();`,
    );
    const root = this.root.replaceAll("\\", "/");
    const watches = () => {
      const lines = fs.readFileSync(log, "utf8").replaceAll("\\", "/").split("\n");
      return lines.filter((line) => line.startsWith(root)).map((line) => line.slice(root.length));
    };
    return Object.assign(this.node("--import", pathToFileURL(spy).href, CLI, ...args), { watches });
  }
}

class Running {
  /** Both streams, as they came. */
  output = "";
  #seen = 0;

  constructor(child) {
    this.child = child;
    this.exited = once(child, "exit");
    this.closed = once(child, "close").then(([status]) => status);
    for (const stream of [child.stdout, child.stderr]) {
      stream.setEncoding("utf8").on("data", (text) => (this.output += text));
    }
  }

  /** Waits for a text, after the last that was waited for. */
  prints(text) {
    return eventually(() => {
      const at = this.output.indexOf(text, this.#seen);
      assert.ok(at >= 0, `No ${JSON.stringify(text)} in:\n${this.output}`);
      this.#seen = at + text.length;
    });
  }

  /** All that it printed. It must end with this status. */
  async ends(status = 0) {
    assert.equal(await this.closed, status, this.output);
    return this.output.trimEnd();
  }
}
