// Most tests go through a `Watcher` whose audit stands still, so it sees only what it is told of.
import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { Notifier, type NotifierOptions } from "../../dist/daemon/notifier.js";
import { Watcher, type WatcherOptions } from "../../dist/daemon/watcher.js";
import { Inputs } from "../../dist/project/inputs.js";
import { readTsconfig } from "../../dist/project/tsconfig.js";
import { eventually, Scratch, type Tree } from "../support/project.js";

const scratchWith = (tree: Tree) => new Scratch({ "tsconfig.json": { include: ["src"] }, ...tree });
const inputsIn = (scratch: Scratch) => new Inputs(readTsconfig(scratch.path("tsconfig.json")));

function watcherIn(scratch: Scratch, options: Partial<WatcherOptions> = {}) {
  const real = setTimeout;
  const spy = vi.spyOn(globalThis, "setTimeout");
  spy.mockImplementation(((run: () => void, ms: number) =>
    real(run, ms === 1000 ? 1e9 : ms)) as any);
  const watcher = new Watcher({ followsMissing: true, onChange() {}, onWarning() {}, ...options });
  onTestFinished(() => (spy.mockRestore(), watcher.close()));
  const textOf = (file: string) => watcher.read(scratch.path(file))?.text;
  const sees = (file: string, text: string | undefined) =>
    eventually(() => expect(textOf(file)).toBe(text));
  let saves = 0;
  /** Several times, since the first may be found by the look that follows a new watch. */
  const follows = async (file: string, written = file) => {
    for (const _ of [1, 2, 3]) {
      scratch.write({ [written]: `save ${++saves}` });
      await sees(file, `save ${saves}`);
    }
  };
  return { watcher, textOf, sees, follows, cover: () => watcher.cover([inputsIn(scratch)]) };
}

function notifierIn(scratch: Scratch, options: NotifierOptions = {}) {
  const heard = new Set<string>();
  const notifier = new Notifier(
    {
      touched: (path) => heard.add(path.slice(scratch.root.length + 1)),
      reshaped: () => heard.add("(reshaped)"),
      exhausted: (remedy) => heard.add(remedy),
    },
    options,
  );
  onTestFinished(() => notifier.close());
  const follow = (...paths: string[]) =>
    paths.forEach((path) => notifier.follow(scratch.path(path)));
  const listening = () => eventually(() => expect(heard).toContain("(reshaped)"));
  const drain = async () => {
    heard.delete("clock");
    fs.appendFileSync(scratch.path("clock"), ".");
    await eventually(() => expect(heard).toContain("clock"));
  };
  scratch.write({ clock: "" });
  follow("clock");
  /** The paths that are heard of after an action, and not before it. */
  const after = async (action: () => void) => {
    await drain();
    heard.clear();
    action();
    await drain();
    return [...heard].filter((path) => path !== "clock" && path !== "(reshaped)").sort();
  };
  const saved = (file: string) => after(() => scratch.write({ [file]: "new" }));
  const cover = () => notifier.cover([inputsIn(scratch)]);
  return { follow, cover, listening, after, saved };
}

/** The folders that the system has been asked to watch, from now on. */
function spyOnWatches(scratch: Scratch) {
  // Linux's imitation of a recursive watch would make calls of its own.
  const real = fs.watch;
  const watch = vi.spyOn(fs, "watch");
  watch.mockImplementation(((path: string, _: object, on: any) => real(path, on)) as any);
  syncBuiltinESMExports();
  onTestFinished(() => (watch.mockRestore(), syncBuiltinESMExports()));
  const nameOf = ([path, options]: any) =>
    path.slice(scratch.root.length) + (options.recursive ? " and below" : "");
  const isSample = ([path]: any) => path.includes("srcd-sample-");
  return () =>
    watch.mock.calls
      .filter((call) => !isSample(call))
      .map(nameOf)
      .sort();
}

test.each([
  ["is gone by the time of `close`", "tmp"],
  ["need not be possible", "missing"],
])("the folder for a sample notification %s", async (_, temporary) => {
  const scratch = scratchWith({ "tmp/other": "" });
  vi.stubEnv("TMPDIR", scratch.path(temporary));
  const made = vi.spyOn(fs, "mkdtempSync");
  syncBuiltinESMExports();
  onTestFinished(() => (vi.unstubAllEnvs(), made.mockRestore(), syncBuiltinESMExports()));
  const hints = { touched() {}, reshaped() {}, exhausted() {} };
  const notifier = new Notifier(hints, { isRecursive: false });
  await eventually(() =>
    expect(made).toHaveBeenCalledWith(scratch.path(`${temporary}/srcd-sample-`)),
  );
  await notifier.close();
  expect(fs.readdirSync(scratch.path("tmp"))).toEqual(["other"]);
});

test("nothing is watched before the start, and what happened meanwhile is found", async () => {
  const scratch = scratchWith({ "src/a.ts": "a", "src/x/b.ts": "b", "c.txt": "c" });
  const watches = spyOnWatches(scratch);
  let start = () => {};
  const listensAfter = new Promise<void>((resolve) => (start = resolve));
  const { watcher, textOf, sees, cover } = watcherIn(scratch, { listensAfter });
  await cover();
  expect([textOf("c.txt"), textOf("d/d.txt")]).toEqual(["c", undefined]);
  scratch.write({ "src/a.ts": "A", "src/y/new.ts": "new", "c.txt": "C", "d/d.txt": "D" });
  scratch.remove("src/x");
  await new Promise((resolve) => setTimeout(resolve, 150));
  expect(watches()).toEqual([]);
  start();
  await Promise.all([sees("src/a.ts", "A"), sees("c.txt", "C"), sees("d/d.txt", "D")]);
  await sees("src/x/b.ts", undefined);
  expect(watcher.list(inputsIn(scratch))).toContain(scratch.path("src/y/new.ts"));
});

describe("a followed path", () => {
  test("is heard of before it exists, and before its folders do", async () => {
    const { textOf, follows } = watcherIn(scratchWith({}));
    expect(textOf("gen/api/a.ts")).toBeUndefined();
    await follows("tsconfig.json");
    await follows("gen/api/a.ts");
  });

  test("may be in a folder that was passed over, or outside the project", async () => {
    const { textOf, follows } = watcherIn(scratchWith({ "late/er/a": "a", "../other/b": "b" }));
    textOf("tsconfig.json");
    await follows("tsconfig.json");
    expect([textOf("late/er/a"), textOf("../other/b")]).toEqual(["a", "b"]);
    await follows("late/er/a");
    await follows("../other/b");
  });

  test("that is a folder is heard of when a child comes or goes, but not a grandchild", async () => {
    const scratch = scratchWith({ "data/deep/a": "" });
    const { follow, listening, after, saved } = notifierIn(scratch);
    follow("data");
    await listening();
    expect(await saved("data/b")).toEqual(["data", "data/b"]);
    expect(await saved("data/deep/c")).toEqual([]);
    expect(await after(() => scratch.remove("data/b"))).toEqual(["data", "data/b"]);
  });

  test.each([
    ["is a link", "link", "/a"],
    ["is behind a link", "link/a", ""],
  ])("that %s is heard of with its target, wherever that is", async (_, path, suffix) => {
    const scratch = scratchWith({ "one/a": "one", "two/a": "two" });
    const { sees, follows } = watcherIn(scratch);
    for (const folder of ["one", "two"]) {
      scratch.remove("link");
      fs.symlinkSync(folder + suffix, scratch.path("link"));
      await sees(path, folder);
      await follows(path, `${folder}/a`);
    }
  });
});

describe.each(["follow", "cover"])("%s outlasts", (how) => {
  async function open(tree: Tree) {
    const scratch = scratchWith({ "src/x/a.ts": "first", ...tree });
    const watching = watcherIn(scratch);
    await (how === "follow" ? watching.textOf("src/x/a.ts") : watching.cover());
    await watching.follows("src/x/a.ts");
    return { scratch, ...watching };
  }

  test("the replacing of a folder above", async () => {
    const { scratch, sees, follows } = await open({ "next/x/a.ts": "next" });
    scratch.move("src", "old");
    scratch.move("next", "src");
    await sees("src/x/a.ts", "next");
    await follows("src/x/a.ts");
    scratch.remove("src");
    await follows("src/x/a.ts");
    scratch.remove("src");
    await sees("src/x/a.ts", undefined);
    await follows("src/x/a.ts");
  });

  test("the replacing of the project", async () => {
    const { scratch, sees, follows } = await open({ "../next/src/x/a.ts": "next" });
    scratch.move(".", "../old");
    scratch.move("../next", ".");
    await sees("src/x/a.ts", "next");
    await follows("src/x/a.ts");
  });
});

test("a tree is followed through links, even in a circle, but not into packages", async () => {
  const scratch = scratchWith({ "lib/a.ts": "a", "b/b.ts": "b", "src/node_modules/c.ts": "" });
  fs.symlinkSync("../lib", scratch.path("src/lib"));
  fs.symlinkSync("../src", scratch.path("lib/back"));
  fs.symlinkSync("../b/b.ts", scratch.path("src/b.ts"));
  const watches = spyOnWatches(scratch);
  const { cover, follows } = watcherIn(scratch);
  await cover();
  await follows("src/lib/a.ts", "lib/a.ts");
  await follows("src/b.ts", "b/b.ts");
  expect(watches()).toEqual(["", "/b", "/src", "/src/lib"]);
});

test("a new tree gets watches on the folders that the last one passed over", async () => {
  const scratch = scratchWith({ "src/a.ts": "a", "lib/deep/b.ts": "b" });
  const { cover, follows } = watcherIn(scratch);
  await cover();
  await follows("src/a.ts");
  scratch.write({ "tsconfig.json": {} });
  await cover();
  await follows("lib/deep/b.ts");
});

test("saves are still heard where the environment makes chokidar poll", async () => {
  vi.stubEnv("CHOKIDAR_USEPOLLING", "1");
  onTestFinished(() => void vi.unstubAllEnvs());
  const { cover, follows } = watcherIn(scratchWith({ "src/a.ts": "a" }));
  await cover();
  await follows("src/a.ts");
});

test.each([
  [false, ["", "/src", "/src/0", "/src/1", "/src/2"]],
  [true, [" and below"]],
])("300 files take few watches (recursive: %s)", async (isRecursive, expected) => {
  const files = Array.from({ length: 300 }, (_, i) => `src/${i % 3}/${i}.ts`);
  const scratch = scratchWith(Object.fromEntries(files.map((file) => [file, ""])));
  const watches = spyOnWatches(scratch);
  const { follow, cover, listening } = notifierIn(scratch, { isRecursive });
  follow(...files);
  await cover();
  await listening();
  expect(watches()).toEqual(expected);
});
