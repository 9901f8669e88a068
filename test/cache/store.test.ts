import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { beforeAll, expect, test, vi, onTestFinished } from "vitest";
import { cacheFolder } from "../../dist/cache/folder.js";
import { keyOf, Store } from "../../dist/cache/store.js";
import { loadHasher } from "../../dist/syntax/text/hash.js";
import { Scratch } from "../support/project.js";

beforeAll(loadHasher);

const fileOf = (key: string) => `${key[0]}/${key}.srcd`;
const onShelf = (n: number) => `a${String(n).padStart(15, "0")}`;
function age(folder: Scratch, key: string, days: number) {
  const then = new Date(Date.now() - days * 86_400_000);
  fs.utimesSync(folder.path(fileOf(key)), then, then);
}

test("any damage to an entry is a miss", () => {
  const folder = new Scratch();
  const store = new Store(folder.root);
  const key = keyOf("a");
  store.write(key, Buffer.from("some bytes"));
  expect(store.read(key)?.toString()).toBe("some bytes");
  const whole = fs.readFileSync(folder.path(fileOf(key)));
  for (let i = 0; i < whole.length; i++) {
    for (const damaged of [whole.subarray(0, i), Buffer.from(whole.with(i, whole[i]! ^ 1))]) {
      folder.write({ [fileOf(key)]: damaged });
      expect(store.read(key)).toBeUndefined();
    }
  }
  folder.write({ [fileOf(keyOf("b"))]: whole });
  expect(store.read(keyOf("b"))).toBeUndefined();
});

test("it stays within its limit, in one process or many", () => {
  const folder = new Scratch();
  const limit = 1024 * 1024;
  const lasting = new Store(folder.root, limit);
  for (let i = 0; i < 600; i++) {
    const store = i < 300 ? lasting : new Store(folder.root, limit);
    store.write(keyOf(String(i)), Buffer.alloc(10_000));
    expect(store.read(keyOf(String(i)))).toHaveLength(10_000);
    if (i % 100 < 99) continue;
    const bytes = Object.values(folder.snapshot(".")).join("").length;
    expect(bytes).toBeLessThan(limit);
    expect(bytes).toBeGreaterThan(limit / 4);
  }
});

test("a sweep takes what is long unused, and never a file that srcd did not write", () => {
  const folder = new Scratch({ "a/notes.txt": "mine" });
  fs.utimesSync(folder.path("a/notes.txt"), 0, 0);
  const [unused, used] = [onShelf(1), onShelf(2)];
  for (const key of [unused, used]) new Store(folder.root).write(key, Buffer.from("x"));
  for (const key of [unused, used]) age(folder, key, 40);
  const store = new Store(folder.root);
  store.read(used);
  store.write(onShelf(3), Buffer.from("x"));
  expect(Object.keys(folder.snapshot("."))).toEqual([
    fileOf(used),
    fileOf(onShelf(3)),
    "a/notes.txt",
  ]);
});

test("the folder is the nearest node_modules of a package, or the user's, or the one chosen", () => {
  onTestFinished(() => void vi.unstubAllEnvs());
  const project = new Scratch({ "package.json": {}, "packages/a/package.json": {} });
  vi.stubEnv("SRCD_CACHE_DIR", undefined);
  vi.stubEnv("XDG_CACHE_HOME", project.path("home"));
  const found = () => cacheFolder(project.path("packages/a"));
  expect(found()).toBe(project.path("home/srcd"));
  fs.mkdirSync(project.path("node_modules"));
  expect(found()).toBe(project.path("node_modules/.cache/srcd"));
  vi.stubEnv("SRCD_CACHE_DIR", project.path("chosen"));
  expect(found()).toBe(project.path("chosen"));
});

test.skipIf(process.platform === "win32")(
  "a cache that others could have written is not used",
  () => {
    const shared = new Scratch({
      "package.json": {},
      "node_modules/.cache/srcd/a": "",
      "app/a.ts": "",
    });
    vi.stubEnv("SRCD_CACHE_DIR", undefined);
    vi.stubEnv("XDG_CACHE_HOME", shared.path("../home"));
    const found = () => cacheFolder(shared.path("app"));
    const [nearest, users] = [shared.path("node_modules/.cache/srcd"), shared.path("../home/srcd")];
    for (const folder of [".", "node_modules", "node_modules/.cache", "node_modules/.cache/srcd"]) {
      expect(found(), folder).toBe(nearest);
      fs.chmodSync(shared.path(folder), 0o777);
      expect(found(), folder).toBe(users);
      fs.chmodSync(shared.path(folder), 0o755);
    }
    // As /tmp is: others may add to it, but cannot replace what is there.
    fs.chmodSync(shared.root, 0o1777);
    expect(found()).toBe(nearest);

    const { lstatSync } = fs;
    const stranger = vi.spyOn(fs, "lstatSync").mockImplementation(((path: string, options: any) => {
      const stats = lstatSync(path, options);
      return path.endsWith("node_modules") ? Object.assign(stats!, { uid: 54321 }) : stats;
    }) as any);
    syncBuiltinESMExports();
    onTestFinished(() => (stranger.mockRestore(), syncBuiltinESMExports()));
    expect(found()).toBe(users);
    fs.chmodSync(users, 0o777);
    expect(found()).toBeUndefined();
  },
);
