import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { getPriority } from "node:os";
import { originalPositionFor, TraceMap } from "@jridgewell/trace-mapping";
import { expect, test } from "vitest";
import { project, TSCONFIG, watching } from "./daemon.js";
import { eventually, Process, Scratch, type Tree } from "./project.js";

/** The smallest library, since checking the default one would take most of each test. */
const QUICK = { lib: ["es5"], skipLibCheck: true, types: [], strict: true };

export const config = (options: object = {}, rest: object = {}) => ({
  ...TSCONFIG,
  compilerOptions: { ...TSCONFIG.compilerOptions, ...QUICK, ...options },
  ...rest,
});

export const places = (event: any): string[] =>
  event.diagnostics.map((each: any) => `${each.file}:${each.line}:${each.column} TS${each.code}`);

/** Every process below one, with its niceness. */
export function descendants(pid: number): { pid: number; nice: number }[] {
  const table = execFileSync("ps", ["-A", "-o", "pid=,ppid=,nice="], { encoding: "utf8" });
  const rows = table.split("\n").map((row) => row.trim().split(/\s+/).map(Number));
  const below = (parent: number): { pid: number; nice: number }[] =>
    rows
      .filter((row) => row[1] === parent)
      .flatMap(([pid, , nice]) => [{ pid: pid!, nice: nice! }, ...below(pid!)]);
  return below(pid);
}

/** A zombie has ended: in a container, nothing may be there to collect it. */
export function isRunning(pid: number) {
  const table = execFileSync("ps", ["-A", "-o", "pid=,stat="], { encoding: "utf8" });
  return new RegExp(`^\\s*${pid} +[^Z ]`, "m").test(table);
}

/** Takes minutes to check, in any version: each line builds a union of 10,000 new strings. */
const SLOW = [
  "type D = 0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9;",
  ...Array.from({ length: 5000 }, (_, i) => `export type T${i} = \`${i}\${D}\${D}\${D}\${D}\`;`),
].join("\n");

/** What `--check` does with any TypeScript. `folder` gives the package, which is also the oracle. */
export function checksWith(folder: () => string) {
  function checked(tree: Tree) {
    const scratch = project({ "tsconfig.json": config(), ...tree });
    fs.mkdirSync(scratch.path("node_modules"));
    fs.symlinkSync(folder(), scratch.path("node_modules/typescript"), "junction");
    return scratch;
  }
  const tsc = (scratch: Scratch, ...args: string[]) =>
    new Process([`${folder()}/bin/tsc`, ...args], { cwd: scratch.root }).finish();

  test("a build gives tsc's errors and declarations, and srcd's code", async () => {
    const scratch = checked({
      "tsconfig.json": config({ declaration: true, declarationMap: true }),
      "src/a (1).ts": `/* é😀 */ export const a: { x: number } = { x: "" } as { x: string };\r\n`,
      "src/deep/b.ts": `import { c } from "./gone.js";\n\nexport const b = (n: number) => n.size + c;\n`,
    });
    await scratch.srcd("build");
    const code = scratch.snapshot();
    const { status, events } = await scratch.srcd("build", "--check", "--json");
    expect(status).toBe(1);
    expect(events).toMatchObject([
      { event: "ready", errors: 0 },
      { event: "check", errors: 3 },
    ]);
    const built = scratch.snapshot();

    scratch.remove("dist");
    const { stdout } = await tsc(scratch, "--emitDeclarationOnly", "--pretty", "false");
    const printed = events[1].diagnostics.flatMap((p: any) => [
      `${p.file}(${p.line},${p.column}): error TS${p.code}: ${p.message}`,
      ...(p.details ?? []),
    ]);
    expect(printed).toEqual(stdout.trimEnd().split(/\r?\n/));
    expect(scratch.exists("dist/deep/b.d.ts.map")).toBe(true);
    expect(built).toEqual({ ...code, ...scratch.snapshot() });
    const { text, start, end } = events[1].diagnostics[2].excerpt;
    expect(text.slice(start, end)).toBe("size");
  });

  test("declarations go beside the code where the tsconfig names no folders", async () => {
    const scratch = checked({
      "tsconfig.json": { compilerOptions: { ...QUICK, module: "nodenext", declaration: true } },
      "src/a.ts": "export const a = 1;\n",
    });
    for (const _ of ["first", "again"]) {
      expect(await scratch.srcd("build", "--check")).toMatchObject({ status: 0, stderr: "" });
    }
    expect(scratch.read("dist/a.d.ts")).toContain("const a = 1");
    expect(Object.keys(scratch.snapshot("src"))).toEqual(["a.ts"]);
  });

  test("with no outDir, a type may come from outside the tsconfig's folder", async () => {
    const scratch = checked({
      "tsconfig.json": { compilerOptions: { ...QUICK, module: "nodenext", noEmit: true } },
      "../shared/types.ts": "export type T = number;\n",
      "src/a.ts": `import type { T } from "../../shared/types.js";\nexport const a: T = 1;\n`,
    });
    expect(await tsc(scratch)).toMatchObject({ status: 0, stdout: "" });
    expect(await scratch.srcd("build", "--check")).toMatchObject({ status: 0, stderr: "" });
  });

  test.each([{}, { declarationDir: "types" }])(
    "under rewritePaths, a user of the declarations needs no alias: %j",
    async (more) => {
      const paths = { "@/*": ["./src/*"] };
      const options = { module: "esnext", moduleResolution: "bundler", paths, ...more };
      const types = "declarationDir" in more ? "types" : "dist";
      const scratch = checked({
        "tsconfig.json": config(
          { ...options, declaration: true, declarationMap: true },
          { srcd: { rewritePaths: true } },
        ),
        "src/db/index.ts":
          "export interface Db { id: number }\nexport const open = (): Db => ({ id: 1 });\n",
        "src/written.d.ts": "export type Name = string;\n",
        "src/api/main.ts": [
          `import type { Name } from "@/written";`,
          `export * from "../db";`,
          `export declare const db: import("@/db").Db, name: Name;`,
          `declare module "@/db" { interface Db { added?: boolean } }`,
        ].join("\n"),
        "user/tsconfig.json": {
          compilerOptions: { ...QUICK, skipLibCheck: false, module: "nodenext", noEmit: true },
        },
        "user/user.ts": `import { db, name, open } from "../${types}/api/main.js";
          export const all: [number, string, boolean | undefined] = [db.id, name, open().added];`,
      });
      expect(await scratch.srcd("build", "--check")).toMatchObject({ status: 0, stderr: "" });
      expect(await tsc(scratch, "-p", "user")).toMatchObject({ status: 0, stdout: "" });

      const lines = scratch.read(`${types}/api/main.d.ts`).split("\n");
      const line = lines.findIndex((each) => each.includes("name:"));
      const map = new TraceMap(scratch.read(`${types}/api/main.d.ts.map`));
      const at = originalPositionFor(map, { line: line + 1, column: lines[line].indexOf("name:") });
      const column = scratch.read("src/api/main.ts").split("\n")[2].indexOf("name:");
      expect(at).toMatchObject({ line: 3, column });
    },
  );

  test.skipIf(process.platform === "win32")("a build's check keeps srcd's priority", async () => {
    const scratch = checked({
      "tsconfig.json": config({}, { references: [{ path: "first" }] }),
      "first/tsconfig.json": config({ composite: true }),
      "first/src/first.ts": "export {};\n",
      "src/slow.ts": SLOW,
    });
    const build = scratch.start("build", "--check");
    await eventually(() => expect(scratch.exists("first/dist/first.d.ts")).toBe(true));
    const niceness = descendants(build.child.pid!).map(({ nice }) => nice);
    expect(new Set(niceness)).toEqual(new Set([getPriority()]));
  });

  test("a project without a tsconfig is checked, with its installed types", async () => {
    const scratch = checked({
      "src/a.ts": `import { b } from "./b.ts";\nexport const a: string = b + installed;\n`,
      "src/b.ts": "export const b = 1;\n",
    });
    scratch.remove("tsconfig.json");
    scratch.write({ "node_modules/@types/x/index.d.ts": "declare const installed: number;\n" });
    const { events } = await scratch.srcd("build", "--check", "--json");
    expect(places(events.at(-1))).toEqual(["src/a.ts:2:14 TS2322"]);
  });

  test("watch follows sources, declaration files and the tsconfig", async () => {
    const scratch = checked({
      "src/a.ts": `import type { T } from "../types/t.js";\nexport const a: T = outer;\n`,
      "types/t.d.ts": "export type T = number;\n",
    });
    const daemon = await watching(scratch, "--check");
    const after = async (tree: Tree) => {
      scratch.write(tree);
      return places(await daemon.next("check"));
    };
    expect(await after({})).toEqual(["src/a.ts:2:21 TS2304"]);
    expect(await after({ "src/env.d.ts": "declare const outer: number;\n" })).toEqual([]);
    expect(await after({ "types/t.d.ts": "export type T = string;\n" })).toEqual([
      "src/a.ts:2:14 TS2322",
    ]);
    expect(await after({ "src/a.ts": "export const a = (x) => x;\n" })).toEqual([
      "src/a.ts:1:19 TS7006",
    ]);
    expect(await after({ "tsconfig.json": "{" })).toEqual([expect.stringMatching(/^tsconfig/)]);
    expect(await after({ "tsconfig.json": config({ strict: false }) })).toEqual([]);
    expect(await daemon.kill()).toBe(0);
  });

  test("references are checked first, and an error in one hides none in another", async () => {
    const library = (value: string) => `export const value = ${value};\n`;
    const scratch = checked({
      "tsconfig.json": { files: [], references: [{ path: "app" }] },
      "app/tsconfig.json": config({}, { references: [{ path: "../lib" }] }),
      "app/src/main.ts": `import { value } from "../../lib/src/lib.js";\nexport const n: number = value;\n`,
      "lib/tsconfig.json": config({ composite: true }),
      "lib/src/lib.ts": library("1"),
    });
    expect(await scratch.srcd("build", "--check")).toMatchObject({ status: 0, stderr: "" });
    const others = (folder: string) =>
      Object.keys(scratch.snapshot(folder)).filter((file) => !/\.js(\.map)?$|\.srcd-/.test(file));
    expect(others("lib")).toEqual(["dist/lib.d.ts", "src/lib.ts", "tsconfig.json"]);
    expect(others("app")).toEqual(["src/main.ts", "tsconfig.json"]);

    const daemon = await watching(scratch, "--check");
    expect(places(await daemon.next("check"))).toEqual([]);
    scratch.write({ "lib/src/lib.ts": `${library('""')}export const wrong: null = 1;\n` });
    const both = ["lib/src/lib.ts:2:14 TS2322", "app/src/main.ts:2:14 TS2322"];
    expect(places(await daemon.next("check"))).toEqual(both);
    scratch.remove("lib/dist/lib.d.ts");
    scratch.write({ "app/src/other.ts": "export {};\n" });
    expect(places(await daemon.next("check"))).toEqual(both);
  });

  test.skipIf(process.platform === "win32")(
    "a long check is of low priority, holds up no output, and ends when srcd is killed",
    async () => {
      const scratch = checked({
        "tsconfig.json": config({ declaration: true }, { references: [{ path: "first" }] }),
        "first/tsconfig.json": config({ composite: true }),
        "first/src/first.ts": "export {};\n",
        "src/slow.ts": SLOW,
      });
      const daemon = await watching(scratch, "--check");
      await eventually(() => expect(scratch.exists("first/dist/first.d.ts")).toBe(true));
      scratch.write({ "src/a.ts": "export const a = 1;\n" });
      await daemon.next("update", "src/a.ts");
      const below = descendants(daemon.child.pid!);
      expect(below).not.toEqual([]);
      for (const { nice } of below) expect(nice).toBeGreaterThanOrEqual(10);
      await daemon.kill("SIGKILL");
      await eventually(() => expect(below.filter(({ pid }) => isRunning(pid))).toEqual([]));
      expect(scratch.exists("dist/slow.d.ts")).toBe(false);
    },
  );
}
