import { expect, onTestFinished, test, vi } from "vitest";
import { Watcher } from "../../dist/daemon/watcher.js";
import { Inputs } from "../../dist/project/inputs.js";
import { readTsconfig } from "../../dist/project/tsconfig.js";
import { Scratch } from "../support/project.js";

/**
 * A watcher whose timers stand still: a pause lasts as long as the test says, and whatever it sees
 * comes from the system's notifications, not from its audit.
 */
function open(options = {}) {
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  const scratch = new Scratch({ "src/a.ts": "a", "src/clock.ts": "0", "other/b.txt": "b" });
  const seen: string[] = [];
  let ticks = 0;
  let wake = () => {};
  const watcher = new Watcher({
    ...options,
    onWarning: (message) => seen.push(message),
    onChange(changes) {
      for (const { file, kind } of changes) {
        const name = file.slice(scratch.root.length + 1);
        if (name !== "src/clock.ts") seen.push(`${kind} ${name} ${watcher.read(file)?.text}`);
      }
      wake();
    },
  });
  onTestFinished(async () => {
    vi.useRealTimers();
    await watcher.close();
  });
  const until = async (done: () => boolean) => {
    while (!done()) await new Promise<void>((resolve) => (wake = resolve));
  };
  /** Returns once the watcher has looked at everything that happened before the call. */
  const drain = async () => {
    scratch.write({ "src/clock.ts": String(++ticks) });
    await until(() => watcher.read(scratch.path("src/clock.ts"))?.text === String(ticks));
  };
  const cover = () => watcher.cover([new Inputs(readTsconfig(scratch.path("tsconfig.json")))]);
  return { scratch, watcher, seen, until, drain, cover };
}

test("truncate, pause, write never shows the empty file; staying empty does", async () => {
  const { scratch, watcher, seen, drain, cover } = open();
  await cover();
  scratch.write({ "src/a.ts": "" });
  await drain();
  vi.advanceTimersByTime(700);
  await drain();
  expect(watcher.read(scratch.path("src/a.ts"))?.text).toBe("a");
  scratch.write({ "src/a.ts": "new" });
  await drain();
  expect(seen).toEqual(["change src/a.ts new"]);

  scratch.write({ "src/a.ts": "" });
  await drain();
  vi.advanceTimersByTime(1000);
  await drain();
  expect(seen.slice(1)).toEqual(["change src/a.ts "]);
});

test("a large write is not seen part of the way through", async () => {
  const { scratch, seen, drain, cover } = open();
  await cover();
  for (const length of [10_000, 8192, 10_001, 4096]) {
    scratch.write({ "src/a.ts": "x".repeat(length) });
    await drain();
  }
  const lengths = () => seen.map((change) => change.split(" ")[2].length);
  expect(lengths()).toEqual([10_000, 10_001]);
  vi.advanceTimersByTime(100);
  await drain();
  expect(lengths()).toEqual([10_000, 10_001, 4096]);
});

test("a file that is away for a moment is not removed; one that stays away is", async () => {
  const { scratch, seen, drain, cover } = open();
  await cover();
  scratch.move("src/a.ts", "src/a.ts~");
  await drain();
  scratch.write({ "src/a.ts": "new" });
  await drain();
  expect(seen).toEqual(["change src/a.ts new"]);

  scratch.move("src/a.ts", "src/moved.ts");
  await drain();
  expect(seen).toHaveLength(1);
  vi.advanceTimersByTime(100);
  await drain();
  expect(seen.slice(1)).toEqual(["remove src/a.ts undefined", "add src/moved.ts new"]);
});

test("where edits wait for moves, an import that follows one comes with it", async () => {
  const { scratch, watcher, seen, until, cover } = open({ waitsForMoves: true });
  await cover();
  watcher.read(scratch.path("other/b.txt"));
  const afterMore = async (timers: number) => {
    const count = vi.getTimerCount() + timers;
    while (vi.getTimerCount() < count && seen.length === 0) await new Promise(setImmediate);
  };
  scratch.move("src/a.ts", "src/moved.ts");
  await afterMore(2);
  vi.advanceTimersByTime(60);
  scratch.write({ "other/next": "moved" });
  scratch.move("other/next", "other/b.txt");
  await afterMore(1);
  expect(seen).toEqual([]);
  vi.advanceTimersByTime(40);
  await until(() => seen.length > 0);
  expect(seen.toSorted()).toEqual([
    "add src/moved.ts a",
    "change other/b.txt moved",
    "remove src/a.ts undefined",
  ]);
});

test("a file written into a new folder at once is seen, and so are its edits", async () => {
  const { scratch, seen, until, cover } = open();
  await cover();
  scratch.write({ "src/x/y/z.ts": "1" });
  await until(() => seen.length === 1);
  scratch.write({ "src/x/y/z.ts": "2" });
  await until(() => seen.length === 2);
  expect(seen).toEqual(["add src/x/y/z.ts 1", "change src/x/y/z.ts 2"]);
});

test("with no tree, it follows each file that it was asked for, through saves by rename", async () => {
  const { scratch, watcher, seen, until } = open();
  expect(watcher.read(scratch.path("other/b.txt"))?.text).toBe("b");
  for (const i of [1, 2, 3]) {
    scratch.write({ "other/next": String(i) });
    scratch.move("other/next", "other/b.txt");
    await until(() => seen.length === i);
  }
  expect(seen).toEqual([1, 2, 3].map((i) => `change other/b.txt ${i}`));
});
