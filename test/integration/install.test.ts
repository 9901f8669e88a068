import { execFile } from "node:child_process";
import fs from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { afterAll, beforeAll, expect, test } from "vitest";
import { frame } from "../support/lsp.js";
import { eventually, Process, REPO, Scratch } from "../support/project.js";

const folder = fs.realpathSync(fs.mkdtempSync(path.join(tmpdir(), "srcd-package-")));
const clone = path.join(folder, "srcd");
let packed: { filename: string; files: { path: string }[] };
const tarball = () => path.join(folder, packed.filename);

/** Without what `npm run` has set for this repository, so that no tool of its own is on the path. */
const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^npm_(?:package|lifecycle|config_local_prefix)/.test(name),
    ),
  ),
  PATH: process.env
    .PATH!.split(path.delimiter)
    .filter((each) => !each.includes("node_modules"))
    .join(path.delimiter),
};

async function run(cwd: string, command: string, ...args: string[]) {
  return promisify(execFile)(command, args, { cwd, env }).catch((error) => {
    throw new Error(`${error.message}\n${error.stdout}`);
  });
}

// A copy of the work tree, so that uncommitted changes are tested and `dist` is left alone.
beforeAll(async () => {
  const { stdout } = await run(
    REPO,
    "git",
    "ls-files",
    "-z",
    "--cached",
    "--others",
    "--exclude-standard",
  );
  for (const file of stdout
    .split("\0")
    .filter((each) => each && fs.existsSync(path.join(REPO, each)))) {
    fs.cpSync(path.join(REPO, file), path.join(clone, file));
  }
  await run(clone, "git", "init");
  await run(clone, "git", "add", ".");
  await run(
    clone,
    "git",
    "-c",
    "user.name=test",
    "-c",
    "user.email=test@example.com",
    "commit",
    "--no-gpg-sign",
    "-m",
    "Copy",
  );

  fs.symlinkSync(path.join(REPO, "node_modules"), path.join(clone, "node_modules"), "junction");
  fs.cpSync(path.join(REPO, "LICENSE"), path.join(clone, "dist/left-over.js"));
  const pack = await run(
    clone,
    "npm",
    "pack",
    "--json",
    "--foreground-scripts=false",
    "--pack-destination",
    folder,
  );
  [packed] = JSON.parse(pack.stdout);
});

afterAll(() => fs.rmSync(folder, { recursive: true, force: true }));

test("the tarball holds a fresh build and nothing else", () => {
  const files = packed.files.map((file) => file.path);
  expect(files).toContain("dist/cli/main.js");
  const isWanted =
    /^(?:dist\/(?!left-over).*\.(?:c?js|d\.c?ts)|(?:dist\/cjs\/)?package\.json|LICENSE|README\.md)$/;
  expect(files.filter((file) => !isWanted.test(file))).toEqual([]);
});

test("publint and attw are content", async () => {
  const tool = (name: string) => path.join(REPO, "node_modules/.bin", name);
  expect(
    (await run(folder, tool("publint"), "run", tarball(), "--strict", "--level", "warning")).stdout,
  ).toContain("All good");
  // Only `srcd` itself has a CommonJS build. The repository's .attw.json allows that of the others.
  await run(folder, tool("attw"), tarball(), "--entrypoints", ".");
  await run(REPO, tool("attw"), tarball());
});

const MAIN = `import { src, callerSrc, type SourceLocation } from "srcd";

function where(at: SourceLocation = callerSrc()): string {
  return String(at);
}
export function main(): void {
  console.log(src().line, where());
}
main();
`;

const TYPED = `import { src, type SourceLocation } from "srcd";
export const line = (at: SourceLocation = src()): number => at.line;
// @ts-expect-error: a line is no string.
export const wrong = (): string => src().line;
`;

const EMBEDDER = `import { createCompiler, watch, type Update } from "srcd/compiler";
export const update: Update = (await createCompiler()).update("a.ts", "");
watch().on("update", (event) => event.compiled.join());
// @ts-expect-error: only an update has this.
watch().on("ready", (event) => event.compiled);
`;

/** Each example in the page, with what the comments after its `console.log` calls say it prints. */
function examples(page: string) {
  const blocks = fs.readFileSync(path.join(REPO, page), "utf8").matchAll(/^```js\n([^]*?)^```$/gm);
  return [...blocks].map(([, code]) => ({
    code: code!,
    prints: [...code!.matchAll(/^console\.log.*; \/\/ (.*\n)/gm)].map(([, line]) => line).join(""),
  }));
}

test.each([
  ["npm pack", tarball],
  ["a git URL", () => `git+${pathToFileURL(clone)}`],
])("installed from %s, every way of using it works", async (_, source) => {
  const app = new Scratch({ "package.json": { name: "app", type: "module" }, "src/main.ts": MAIN });
  await run(app.root, "npm", "install", "--no-audit", "--no-fund", "--prefer-offline", source());
  expect(
    ["vite", "esbuild", "vitest"].filter((name) => app.exists(`node_modules/${name}`)),
  ).toEqual([]);
  const bin = app.path("node_modules/.bin/srcd");
  const start = (...args: string[]) => new Process(args, { command: bin, cwd: app.root });
  const printed = { stdout: "7 src/main.ts:7:27\n", stderr: "" };

  await run(app.root, "npx", "--no", "srcd", "build");
  expect(await run(app.root, "node", "dist/main.js")).toEqual(printed);
  expect(await run(app.root, bin, "run", "src/main.ts")).toEqual(printed);
  expect(await run(app.root, "node", "--import", "srcd/register", "src/main.ts")).toEqual(printed);

  const watching = start("watch", "--json");
  await watching.next("ready");
  app.write({ "src/main.ts": `\n${MAIN}` });
  expect(await watching.next("update")).toMatchObject({ file: "src/main.ts", compiled: [] });
  expect((await run(app.root, "node", "dist/main.js")).stdout).toBe("8 src/main.ts:8:27\n");
  await watching.kill();

  app.write({ "src/main.ts": MAIN.replace("main();", "setInterval(main, 20);") });
  const live = start("watch", "--json", "src/main.ts");
  await eventually(() => expect(live.stdout).toContain(printed.stdout));
  app.write({ "src/main.ts": app.read("src/main.ts").replace("where());", 'where(), "new");') });
  expect(await live.next("patch")).toMatchObject({ functions: ["main"] });
  await eventually(() => expect(live.stdout).toContain("7 src/main.ts:7:27 new\n"));
  await live.kill();

  const server = start("lsp");
  const initialize = JSON.stringify({
    jsonrpc: "2.0",
    id: 1,
    method: "initialize",
    params: { capabilities: {} },
  });
  server.child.stdin.write(frame(initialize));
  expect((await server.finish()).stdout).toContain('"hoverProvider":true');

  const embedding = examples("docs/embedding.md");
  expect(embedding).toHaveLength(2);
  for (const { code, prints } of embedding) {
    app.write({ "example.js": code });
    expect(await run(app.root, "node", "example.js")).toEqual({ stdout: prints, stderr: "" });
  }

  // No library is skipped, and `srcd` itself needs no types but its own.
  app.write({
    "typed.mts": TYPED,
    "typed.cts": TYPED,
    "typed.ts": TYPED,
    "embedder.mts": EMBEDDER,
  });
  const tsc = (...args: string[]) =>
    run(app.root, "npx", "--no", "--", "tsc", "--noEmit", "--strict", ...args);
  await tsc("--module", "node16", "typed.mts", "typed.cts");
  await tsc("--module", "preserve", "typed.ts");
  app.link("@types/node");
  await tsc("--module", "nodenext", "--types", "node", "embedder.mts");

  app.write({
    "bundle.js": examples("docs/bundlers.md")[1]!.code,
    "vite.config.js": examples("docs/bundlers.md")[0]!.code,
    "src/main.ts": MAIN,
  });
  for (const name of ["esbuild", "vite"]) app.link(name);
  await run(app.root, "node", "bundle.js");
  expect(await run(app.root, "node", "out/main.js")).toEqual(printed);
  await run(
    app.root,
    "node",
    "node_modules/vite/bin/vite.js",
    "build",
    "--ssr",
    "src/main.ts",
    "--outDir",
    "ssr",
  );
  expect(await run(app.root, "node", "ssr/main.js")).toEqual(printed);
});
