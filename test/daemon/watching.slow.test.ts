import fs from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import {
  buildIn,
  coldBuild,
  constant,
  identities,
  project,
  settles,
  startPatched,
  TSCONFIG,
  watching,
  withSites,
} from "../support/daemon.js";
import { eventually } from "../support/project.js";

const two = () => project({ "src/a.ts": constant(1), "src/b.ts": constant(2) });
const kinds = (events: any[]) => events.map(({ event, file }) => `${event} ${file ?? ""}`.trim());

describe.each([[[]], [["--poll"]]])("watch %j", (flags) => {
  test("an edit, a new file and a removal", async () => {
    const scratch = two();
    const daemon = await watching(scratch, ...flags);
    expect(daemon.events).toEqual([
      { event: "ready", files: 2, errors: 0, ms: expect.any(Number) },
    ]);
    scratch.write({ "src/a.ts": constant(100) });
    expect(await daemon.next("update")).toEqual({
      event: "update",
      file: "src/a.ts",
      compiled: ["<module>"],
      moved: expect.any(Number),
      written: ["dist/a.js", "dist/a.js.map"],
      ms: expect.any(Number),
    });
    expect(scratch.read("dist/a.js")).toContain("100");
    scratch.write({ "src/deep/er/c.ts": constant(3) });
    await daemon.next("update", "src/deep/er/c.ts");
    await settles(scratch);
    scratch.remove("src/deep");
    expect(await daemon.next("remove")).toEqual({ event: "remove", file: "src/deep/er/c.ts" });
    await settles(scratch);
  });

  test("of many quick saves of one size, the last wins", async () => {
    const scratch = two();
    await watching(scratch, ...flags);
    for (let i = 10; i < 40; i++) {
      await fs.promises.writeFile(scratch.path("src/a.ts"), constant(i));
    }
    expect((await settles(scratch))["a.js"]).toContain("39");
  });

  test("the source folder is removed and made again, or swapped as by a branch switch", async () => {
    const scratch = two();
    const daemon = await watching(scratch, ...flags);
    scratch.remove("src");
    await daemon.next("remove", "src/b.ts");
    scratch.write({ "src/a.ts": constant(3), "src/x/y.ts": constant(4) });
    await settles(scratch);
    scratch.write({ "next/a.ts": constant(5), "next/z.ts": constant(6) });
    scratch.move("src", "old");
    scratch.move("next", "src");
    await settles(scratch);
    scratch.write({ "src/z.ts": constant(7) });
    await settles(scratch);
  });
});

test("each save by rename is one edit, and editor litter is none", async () => {
  const scratch = two();
  const daemon = await watching(scratch);
  fs.symlinkSync("someone@host.123", scratch.path("src/.#a.ts"));
  scratch.write({ "src/#a.ts#": "(", "src/.a.ts.swp": "(", "src/4913": "" });
  for (let i = 10; i < 16; i++) {
    if (i % 2 === 0) {
      scratch.move("src/a.ts", "src/a.ts~");
      scratch.write({ "src/a.ts": constant(i) });
    } else {
      scratch.write({ "src/a.ts___jb_tmp___": constant(i) });
      scratch.move("src/a.ts", "src/a.ts___jb_old___");
      scratch.move("src/a.ts___jb_tmp___", "src/a.ts");
    }
    await daemon.next("update");
    expect(scratch.read("dist/a.js")).toContain(`= ${i};`);
  }
  // A stall between two renames is a real removal; watcher.test.ts checks the gap on a still clock.
  const seen = kinds(daemon.events).filter((kind) => kind !== "remove src/a.ts");
  expect(seen).toEqual(["ready", ...Array(6).fill("update src/a.ts")]);
  await settles(scratch);
});

test("a file that stays empty builds", async () => {
  const scratch = two();
  await watching(scratch);
  scratch.write({ "src/a.ts": "", "src/new.ts": "" });
  expect((await settles(scratch))["a.js"]).not.toContain("value = 1");
});

test.each([true, false])(
  "a move takes the old outputs and no others (running: %s)",
  async (running) => {
    const scratch = project({ "src/a.ts": withSites(1), "src/old/b.ts": constant(1) });
    await (running ? watching(scratch) : buildIn(scratch));
    const theirs = { "a.d.ts": "tsc's", "old/notes.js": "mine", "old/b.srcd.js": "mine too" };
    for (const [file, text] of Object.entries(theirs)) scratch.write({ [`dist/${file}`]: text });
    scratch.move("src/a.ts", "src/a/index.ts");
    scratch.move("src/old/b.ts", "src/b.ts");
    if (!running) await watching(scratch);
    expect(await settles(scratch, theirs)).toHaveProperty(["a/index.srcd.js"]);
  },
);

test("a rename that keeps the output path keeps the output", async () => {
  const scratch = two();
  const daemon = await watching(scratch);
  scratch.move("src/a.ts", "src/a.tsx");
  await daemon.next("update", "src/a.tsx");
  await settles(scratch);
});

test("saving the same bytes, or starting again, rewrites nothing", async () => {
  const scratch = project({ "src/a.ts": withSites(2), "src/b.ts": "(" });
  const first = await watching(scratch);
  const before = identities(scratch);
  scratch.write({ "src/a.ts": withSites(2) });
  scratch.write({ "src/b.ts": "((" });
  await first.next("error", "src/b.ts");
  expect(await first.kill()).toBe(0);
  await watching(scratch);
  expect(identities(scratch)).toEqual(before);
  expect(kinds(first.events)).not.toContain("update src/a.ts");
});

test("a syntax error keeps the last good output, also over a restart, and stops nothing", async () => {
  const scratch = two();
  const first = await watching(scratch);
  const good = scratch.snapshot();
  scratch.write({ "src/a.ts": "export const value = 1;\nconst b = ;\n" });
  const { diagnostics } = await first.next("error", "src/a.ts");
  expect(diagnostics[0]).toMatchObject({ file: "src/a.ts", line: 2, column: 11 });
  await first.kill("SIGKILL");
  const second = await watching(scratch);
  expect(scratch.snapshot()).toEqual(good);
  scratch.write({ "src/b.ts": constant(3) });
  await second.next("update", "src/b.ts");
  scratch.write({ "src/a.ts": constant(4) });
  await settles(scratch);
});

test("a table is written before code that needs more of it, and after code that needs less", async () => {
  const scratch = project({ "src/a.ts": constant(1) });
  const daemon = await watching(scratch);
  const save = async (text: string) => {
    scratch.write({ "src/a.ts": text });
    return (await daemon.next("update")).written.filter((file: string) => !file.endsWith(".map"));
  };
  expect(await save(withSites(1))).toEqual(["dist/a.srcd.js", "dist/a.js"]);
  expect(await save(withSites(3))).toEqual(["dist/a.srcd.js", "dist/a.js"]);
  expect(await save(withSites(2))).toEqual(["dist/a.js", "dist/a.srcd.js"]);
  expect(await save(`\n\n${withSites(2)}`)).toEqual(["dist/a.srcd.js"]);
  expect(await save(constant(1))).toEqual(["dist/a.js"]);
  expect(scratch.exists("dist/a.srcd.js")).toBe(false);
});

describe("configuration", () => {
  test("a change to a base tsconfig or to package.json rebuilds", async () => {
    const scratch = project({
      "../base.json": { compilerOptions: { target: "es2022" } },
      "tsconfig.json": { extends: "../base.json", compilerOptions: { module: "nodenext" } },
      "src/a.ts": "export const f = (x?: number) => x ?? 1;\n",
    });
    const daemon = await watching(scratch);
    scratch.write({ "../base.json": { compilerOptions: { target: "es2017", sourceMap: false } } });
    expect(await daemon.next("reload")).toEqual({ event: "reload", file: "../base.json" });
    await daemon.next("ready");
    expect(scratch.read("dist/a.js")).not.toContain("??");
    expect(scratch.exists("dist/a.js.map")).toBe(false);
    scratch.write({ "package.json": { type: "commonjs" } });
    await daemon.next("ready");
    expect(scratch.read("dist/a.js")).toContain("exports.f");
  });

  test("under a broken tsconfig the old one holds, until it is fixed", async () => {
    const scratch = project({ "src/a.ts": constant(1), "src/b.ts": constant(2), "lib/c.ts": "1" });
    const daemon = await watching(scratch);
    scratch.write({ "tsconfig.json": '{\n  "include": ["src"', "src/a.ts": constant(3) });
    expect((await daemon.next("error", "tsconfig.json")).diagnostics[0].line).toBe(2);
    await eventually(() => expect(scratch.read("dist/a.js")).toContain("3"));
    scratch.write({ "tsconfig.json": { include: ["src", "lib"], exclude: ["src/b.ts"] } });
    expect(await settles(scratch)).toHaveProperty(["lib/c.js"]);
    scratch.write({ "lib/d.ts": constant(4) });
    await settles(scratch);
  });

  test("under a refused outDir the old one is still kept current", async () => {
    const scratch = two();
    const daemon = await watching(scratch);
    scratch.write({ "tsconfig.json": { ...TSCONFIG, compilerOptions: { outDir: "src" } } });
    await daemon.next("error", "tsconfig.json");
    scratch.write({ "src/c.ts": constant(3) });
    await daemon.next("update", "src/c.ts");
    expect(kinds(daemon.events).filter((kind) => kind.startsWith("remove"))).toEqual([]);
    expect(Object.keys(scratch.snapshot("src"))).toEqual(["a.ts", "b.ts", "c.ts"]);
  });

  test("a tsconfig may come and go", async () => {
    const scratch = two();
    await watching(scratch);
    scratch.remove("tsconfig.json");
    scratch.write({ "tool.ts": constant(1) });
    expect(await settles(scratch)).toHaveProperty(["src/a.js"]);
    scratch.write({ "tsconfig.json": TSCONFIG });
    expect(await settles(scratch)).toHaveProperty(["a.js"]);
  });

  test("without rootDir, the layout follows the sources", async () => {
    const scratch = project({ "tsconfig.json": {}, "src/a.ts": constant(1) });
    await watching(scratch);
    scratch.write({ "test/b.ts": constant(2) });
    expect(await settles(scratch)).toHaveProperty(["src/a.js"]);
    scratch.remove("test");
    expect(await settles(scratch)).toHaveProperty(["a.js"]);
  });
});

test("files that only an import brings in come, change and go", async () => {
  const scratch = project({
    "tsconfig.json": { compilerOptions: TSCONFIG.compilerOptions, files: ["src/main.ts"] },
    "src/main.ts": constant(1),
    "src/data.json": "[1]",
  });
  const daemon = await watching(scratch);
  scratch.write({ "src/main.ts": 'import "./data.json";\nimport "./later/on.js";\n' });
  await daemon.next("update", "src/data.json");
  scratch.write({ "src/later/on.ts": constant(2) });
  await daemon.next("update", "src/later/on.ts");
  scratch.write({ "src/data.json": "[1,\n oops]" });
  expect((await daemon.next("error")).diagnostics).toMatchObject([{ line: 2, column: 2 }]);
  expect(scratch.read("dist/data.json")).toBe("[1]");
  scratch.write({ "src/data.json": "[2]", "src/later/on.ts": constant(3) });
  expect(await settles(scratch)).toMatchObject({ "data.json": "[2]" });
  scratch.write({ "src/main.ts": '// import "./data.json";\n' });
  expect(Object.keys(await settles(scratch))).toEqual([".srcd-outputs", "main.js", "main.js.map"]);
});

test("outputs that someone deletes come back", async () => {
  const scratch = two();
  await watching(scratch);
  scratch.remove("dist/a.js");
  await settles(scratch);
  scratch.move("dist", "../deleted");
  await settles(scratch);
});

test("the end of standard input is not the end of watching", async () => {
  const scratch = two();
  const daemon = scratch.start("watch", "--json");
  daemon.child.stdin.end();
  await daemon.next("ready");
  scratch.write({ "src/a.ts": constant(3) });
  await daemon.next("update", "src/a.ts");
  expect(await daemon.kill("SIGINT")).toBe(0);
});

test("at the system's watch limit it names the remedy and polls", async () => {
  const scratch = two();
  const patch = `fs.watch = () => { throw fault("ENOSPC", "System limit reached"); };`;
  const daemon = startPatched(scratch, patch, "watch", "--json");
  // In this order, since no watch is asked for before `ready`.
  await daemon.next("ready");
  const { diagnostics } = await daemon.next("warning");
  expect(diagnostics[0].message).toMatch(/max_user_watches.*--poll/);
  scratch.write({ "src/a.ts": constant(3), "src/c.ts": constant(4) });
  await settles(scratch);
});

test.each([
  ["code", "function lines", "dist/a.js"],
  ["map", "mappings", "dist/a.js.map"],
])(
  "a disk that fills at the %s leaves whole files, and writing resumes",
  async (part, mark, path) => {
    const scratch = project({ "src/a.ts": withSites(1) });
    const patch = `fs.writeFileSync = (file, text, options) => {
    if (!fs.existsSync("../full") || !text.includes("${mark}")) return real.writeFileSync(file, text, options);
    real.writeFileSync(file, text.slice(0, 5));
    throw fault("ENOSPC", "no space left on device");
  };`;
    const daemon = startPatched(scratch, patch, "watch", "--json");
    await daemon.next("ready");
    const outputs = (tree: Record<string, string>) => ({ ...tree, ".srcd-outputs": undefined });
    const before = outputs(scratch.snapshot());
    scratch.write({ "../full": "", "src/a.ts": withSites(2) });
    expect((await daemon.next("error", "src/a.ts")).diagnostics[0].message).toBe(
      `Cannot write ${path}: no space left on device (ENOSPC).`,
    );
    const withoutMap = { ...outputs(await coldBuild(scratch)), "a.js.map": undefined };
    await eventually(() =>
      expect(outputs(scratch.snapshot())).toEqual(part === "code" ? before : withoutMap),
    );
    scratch.remove("../full");
    await daemon.next("update", "src/a.ts");
    await settles(scratch);
  },
);

test("a caller is rewritten when its callee starts to take a location, comes or goes", async () => {
  const taking = 'import { callerSrc } from "srcd";\nexport function log(at = callerSrc()) {}\n';
  const scratch = project({
    "src/log.ts": "export function log() {}\n",
    "src/main.ts": 'import { log } from "./log.js";\nexport function main() {\n  log();\n}\n',
  });
  const daemon = await watching(scratch);
  scratch.write({ "src/log.ts": taking });
  expect((await daemon.next("update", "src/main.ts")).compiled).toEqual(["main"]);
  expect(await settles(scratch)).toHaveProperty(["main.srcd.js"]);
  scratch.remove("src/log.ts");
  expect(await settles(scratch)).not.toHaveProperty(["main.srcd.js"]);
  scratch.write({ "src/log.ts": taking });
  expect(await settles(scratch)).toHaveProperty(["main.srcd.js"]);
});

test("an input source map is followed as it comes and changes", async () => {
  const scratch = project({ "src/a.ts": `${withSites(1)}//# sourceMappingURL=a.ts.map\n` });
  await watching(scratch);
  for (const source of ["one.peg", "two.peg"]) {
    const mappings = "AAAA;AACA;AACA;AACA";
    scratch.write({ "src/a.ts.map": { version: 3, sources: [source], names: [], mappings } });
    expect((await settles(scratch))["a.srcd.js"]).toContain(source);
  }
});

test("a save by rename does not look at the other files", async () => {
  const files = Array.from({ length: 300 }, (_, i) => [`src/f${i}.ts`, constant(i)]);
  const scratch = project(Object.fromEntries(files));
  // With the once-a-second audits stopped, every call is caused by a save.
  const patch = `let calls = 0;
    for (const [api, names] of [[fs, ["statSync", "existsSync", "readFileSync"]], [fs.promises, ["stat", "lstat"]]]) {
      for (const name of names) { const call = api[name]; api[name] = (...args) => (calls++, call(...args)); }
    }
    for (const name of ["setTimeout", "setInterval"]) {
      const start = globalThis[name];
      globalThis[name] = (run, ms, ...rest) => start(run, ms === 1000 ? 1e9 : ms, ...rest);
    }
    process.stdin.on("data", () => console.log(JSON.stringify({ event: "calls", calls })));`;
  const daemon = startPatched(scratch, patch, "watch", "--json");
  const calls = async () => {
    daemon.child.stdin.write("?");
    return (await daemon.next("calls")).calls;
  };
  await daemon.next("ready");
  // Setting up the watches ends with a look at every file, which may come after this save is heard.
  scratch.write({ "src/f1.ts": constant(999) });
  await daemon.next("update");
  let before;
  do {
    before = await calls();
    await sleep(300);
  } while (before !== (await calls()));
  for (const value of [1000, 1001, 1002]) {
    scratch.write({ "src/f0.tmp": constant(value) });
    scratch.move("src/f0.tmp", "src/f0.ts");
    await daemon.next("update");
  }
  expect((await calls()) - before).toBeLessThan(files.length / 2);
});
