import fs from "node:fs";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { FolderEvents } from "../../dist/daemon/folder-events.js";
import { Notifier } from "../../dist/daemon/notifier.js";
import { Inputs } from "../../dist/project/inputs.js";
import { readTsconfig } from "../../dist/project/tsconfig.js";
import { eventually, Scratch, type Tree } from "../support/project.js";

function open(tree: Tree, events = new FolderEvents()) {
  const scratch = new Scratch({ "tsconfig.json": { include: ["src"] }, clock: "", ...tree });
  const heard = new Set<string>();
  const notifier = new Notifier(
    {
      touched: (path) => heard.add(path.slice(scratch.root.length + 1)),
      reshaped: () => heard.add("(reshaped)"),
      exhausted: (remedy) => heard.add(remedy),
    },
    events,
  );
  onTestFinished(() => notifier.close());
  const follow = (...paths: string[]) =>
    paths.forEach((path) => notifier.follow(scratch.path(path)));
  const drain = async () => {
    heard.delete("clock");
    fs.appendFileSync(scratch.path("clock"), ".");
    await eventually(() => expect(heard).toContain("clock"));
  };
  follow("clock");
  /** All that is heard of an action, and of nothing before it. */
  const after = async (action: () => void) => {
    await drain();
    heard.clear();
    action();
    await drain();
    return [...heard].filter((path) => path !== "clock").sort();
  };
  const saved = (file: string) => after(() => scratch.write({ [file]: "new" }));
  const cover = () => notifier.cover([new Inputs(readTsconfig(scratch.path("tsconfig.json")))]);
  return { scratch, follow, after, saved, cover };
}

describe("a followed path", () => {
  test("is heard of before it exists, and before its folders do", async () => {
    const { follow, saved } = open({});
    follow("gen/api/a.ts");
    expect(await saved("gen/api/a.ts")).toContain("gen/api/a.ts");
    expect(await saved("gen/api/a.ts")).toEqual(["gen/api/a.ts"]);
  });

  test("that is a folder is heard of when a child comes or goes, but not a grandchild", async () => {
    const { scratch, follow, after, saved } = open({ "data/deep/a": "" });
    follow("data");
    expect(await saved("data/b")).toEqual(["data", "data/b"]);
    expect(await saved("data/deep/c")).toEqual([]);
    expect(await after(() => scratch.remove("data/b"))).toEqual(["data", "data/b"]);
  });

  test("that is a link is heard of with its target, wherever it points", async () => {
    const { scratch, follow, after, saved } = open({ "one/a": "", "two/a": "" });
    const point = (target: string) => {
      scratch.remove("link");
      fs.symlinkSync(target, scratch.path("link"));
    };
    point("one/a");
    follow("link");
    expect(await saved("one/a")).toContain("link");
    expect(await after(() => point("two/a"))).toEqual(["link"]);
    expect(await saved("two/a")).toContain("link");
  });
});

test.each(["follow", "cover"])("%s outlasts the replacing of a folder above", async (how) => {
  const { scratch, follow, cover, after, saved } = open({ "src/x/a.ts": "", "next/x/a.ts": "" });
  await (how === "follow" ? follow("src/x/a.ts") : cover());
  const swap = () => (scratch.move("src", "old"), scratch.move("next", "src"));
  expect(await after(swap)).toContain("src/x/a.ts");
  expect(await saved("src/x/a.ts")).toEqual(["src/x/a.ts"]);
  expect(await saved("old/x/a.ts")).toEqual([]);
  await after(() => scratch.remove("src"));
  await saved("src/x/a.ts");
  expect(await saved("src/x/a.ts")).toEqual(["src/x/a.ts"]);
});

test("a tree is followed through links, even in a circle, but not into packages", async () => {
  const { scratch, cover, saved } = open({
    "lib/a.ts": "",
    "b/b.ts": "",
    "src/node_modules/c.ts": "",
  });
  fs.symlinkSync("../lib", scratch.path("src/lib"));
  fs.symlinkSync("../src", scratch.path("lib/back"));
  fs.symlinkSync("../b/b.ts", scratch.path("src/b.ts"));
  await cover();
  expect(await saved("lib/a.ts")).toEqual(["src/lib/a.ts"]);
  expect(await saved("b/b.ts")).toContain("src/b.ts");
  expect(await saved("src/node_modules/c.ts")).toEqual([]);
});

test.each([
  [false, ["", "/src", "/src/0", "/src/1", "/src/2"]],
  [true, [" and below"]],
])("300 files take few watches (recursive: %s)", async (isRecursive, expected) => {
  // Linux's imitation of a recursive watch would make calls of its own.
  const real = fs.watch;
  const watch = vi.spyOn(fs, "watch").mockImplementation((path) => real(path));
  onTestFinished(() => watch.mockRestore());
  const files = Array.from({ length: 300 }, (_, i) => `src/${i % 3}/${i}.ts`);
  const tree = Object.fromEntries(files.map((file) => [file, ""]));
  const { scratch, follow, cover } = open(tree, new FolderEvents(isRecursive));
  follow(...files);
  await cover();
  const watched = watch.mock.calls.map(
    ([path, options]: any) =>
      path.slice(scratch.root.length) + (options.recursive ? " and below" : ""),
  );
  expect(watched).toEqual(expected);
});
