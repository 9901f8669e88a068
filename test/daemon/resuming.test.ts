import fs from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Cache } from "../../dist/cache/cache.js";
import { relativeTo } from "../../dist/daemon/events.js";
import { BuildFiles } from "../../dist/daemon/build-files.js";
import { watch } from "../../dist/daemon/watch.js";
import { Workspace } from "../../dist/daemon/workspace.js";
import { buildIn, coldBuild, project, settles, TSCONFIG } from "../support/daemon.js";
import type { Scratch } from "../support/project.js";

const CALLER = `import { callerSrc } from "srcd";\n`;
const pair = (n: number) =>
  `export function one() { return ${n}; }\nexport function two() { return 2; }\n`;

/** Each file's versions, of which the first is there at the start. With `null` it is missing. */
const VERSIONS: Record<string, (string | null)[]> = {
  "src/log.ts": [
    "export function log(text: string) { return text; }",
    `${CALLER}export function log(text: string, at = callerSrc()) { return at.line; }`,
    `${CALLER}export function log(text: string, b?: 1, at = callerSrc()) { return at.line; }`,
    null,
  ],
  // What "./log" means once the file above is gone.
  "src/log/index.ts": [null, `${CALLER}export const log = (at = callerSrc()) => at.line;`],
  "src/kinds.ts": [
    "export const enum Kind { A = 1 }\nexport interface Shape {}",
    "export const enum Kind { A = 2 }\nexport interface Shape {}",
    "export const enum Kind { A = 1 }\nexport class Shape {}",
    null,
  ],
  "src/logger.ts": [
    `${CALLER}export class Logger { info(text: string, at = callerSrc()) { return at; } }`,
    "export class Logger { info(text: string) {} }",
    `${CALLER}export class Logger { warn(at = callerSrc()) { return at; } }`,
    null,
  ],
  "src/barrel.ts": [
    `export * from "./log";\nexport { Kind, Shape } from "./kinds";`,
    `export { log } from "./log/index";\nexport * from "./kinds";`,
  ],
  "src/a.ts": [1, 2].map(
    (n) => `import { log, Kind } from "./barrel";
      export enum Own { B = Kind.A + 1 }
      export function calls() { return log("${n}"); }
      ${pair(n)}`,
  ),
  "src/methods.ts": [1, 2].map(
    (n) => `export function uses(x: any) { x.info("a"); x.warn(); }\n${pair(n)}`,
  ),
  "src/z.ts": [
    `import { log } from "./log";\nexport function calls() { return log("z"); }\n${pair(1)}`,
    `import { Shape } from "./kinds";\nexport { Shape };\n${pair(1)}`,
    null,
  ],
};

const OPTIONS = { ...TSCONFIG.compilerOptions, module: "esnext", moduleResolution: "bundler" };

function sources() {
  const first = Object.entries(VERSIONS).flatMap(([file, [text]]) => (text ? [[file, text]] : []));
  const tsconfig = { ...TSCONFIG, compilerOptions: OPTIONS, srcd: { rewritePaths: true } };
  return project({ "tsconfig.json": tsconfig, ...Object.fromEntries(first) });
}

type Save = [file: string, text: string | null];

const save = fc
  .constantFrom(...Object.keys(VERSIONS))
  .chain((file) => fc.tuple(fc.constant(file), fc.constantFrom(...VERSIONS[file]!)));

function perform(scratch: Scratch, [file, text]: Save) {
  if (text === null) scratch.remove(file);
  else scratch.write({ [file]: text });
}

/** A workspace that has no watcher and no timers, so the test says what happens when. */
async function open(scratch: Scratch, isCached: boolean) {
  const cache = await Cache.open(true);
  let disk = new BuildFiles();
  const seen = new Map<string, any>();
  const view = {
    exists: (file: string) => disk.exists(file),
    read(file: string) {
      const now = disk.read(file);
      if (seen.get(file)?.text !== now?.text) seen.set(file, now);
      return seen.get(file);
    },
    cover: async () => {},
    list: (inputs: any) => inputs.list(),
  };
  const projects = [cache.readProject(scratch.path("tsconfig.json"))];
  let compiler: any;
  const standIn = (host: any, each: any) => (compiler = cache.resumingCompiler(host, each));
  const workspace = await Workspace.open(projects, view, isCached ? standIn : undefined);
  const events: any[] = [];
  const emit = relativeTo(scratch.root, (event) => events.push({ ...event, ms: 0 }));
  workspace.build(emit, { start: 0, keep: true });
  const steps = workspace.wake(emit);
  return {
    first: events.splice(0),
    dormant: () => Object.keys(VERSIONS).filter((file) => compiler.isDormant(file)),
    idle(count: number) {
      for (let i = 0; i < count; i++) steps.next();
      return events.splice(0);
    },
    apply(saves: Save[]) {
      const changes = [...new Map(saves)].flatMap(([name, text]) => {
        const file = scratch.path(name);
        const before = scratch.exists(name) ? scratch.read(name) : null;
        perform(scratch, [name, text]);
        const kind = text === null ? "remove" : before === null ? "add" : "change";
        return before === text ? [] : [{ file, kind } as const];
      });
      disk = new BuildFiles();
      workspace.apply(changes, emit);
      return events.splice(0).toSorted((a, b) => a.file.localeCompare(b.file));
    },
  };
}

async function resumed() {
  const scratch = sources();
  await buildIn(scratch, { cache: true });
  return { scratch, daemon: await open(scratch, true) };
}

const seeds = process.env.SRCD_SEEDS?.split(",").map(Number) ?? [1, 2];

test.each(seeds)(
  "changes amid the idle work give a cold build's output (seed %i)",
  async (seed) => {
    const round = fc.tuple(fc.nat(3), fc.array(save, { minLength: 1, maxLength: 3 }));
    const history = fc.array(round, { minLength: 3, maxLength: 3 });
    for (const rounds of fc.sample(history, { seed, numRuns: 6 })) {
      const { scratch, daemon } = await resumed();
      expect(daemon.dormant()).toHaveLength(7);
      for (const [steps, saves] of rounds) {
        expect(daemon.idle(steps)).toEqual([]);
        daemon.apply(saves);
        expect(scratch.snapshot()).toEqual(await coldBuild(scratch));
      }
      expect(daemon.idle(200)).toEqual([]);
      expect(daemon.dormant()).toEqual([]);
      // The cache now holds some of the files, and answers that have gone stale.
      scratch.remove("dist");
      await open(scratch, true);
      expect(scratch.snapshot()).toEqual(await coldBuild(scratch));
    }
  },
);

test("a first edit gives the events of a daemon that compiled everything", async () => {
  const edits = Object.entries(VERSIONS).flatMap(([file, [first, ...later]]) =>
    first ? later.flatMap((text): Save[] => (text ? [[file, text]] : [])) : [],
  );
  let dependents = 0;
  for (const [file, text] of edits) {
    const [{ daemon }, eager] = [await resumed(), await open(sources(), false)];
    expect(daemon.first).toEqual(eager.first);
    const events = daemon.apply([[file, text]]);
    expect(events).toEqual(eager.apply([[file, text]]));
    dependents += events.length - 1;
  }
  expect(dependents).toBe(8);
});

test("a first save with an error keeps the last good output and signature", async () => {
  const [{ scratch, daemon }, plain] = [await resumed(), sources()];
  const eager = await open(plain, false);
  const saves: Save[] = [
    ["src/logger.ts", "class {"],
    ["src/methods.ts", VERSIONS["src/methods.ts"]![1]!],
    ["src/log.ts", "function ("],
    ["src/log.ts", VERSIONS["src/log.ts"]![1]!],
  ];
  for (const each of saves) {
    expect(daemon.apply([each])).toEqual(eager.apply([each]));
    expect(scratch.snapshot()).toEqual(plain.snapshot());
  }
});

test("a cold start leaves no file dormant, and the next wakes the newest file first", async () => {
  const scratch = sources();
  expect((await open(scratch, true)).dormant()).toEqual([]);
  const later = new Date(Date.now() + 60_000);
  fs.utimesSync(scratch.path("src/methods.ts"), later, later);
  const daemon = await open(scratch, true);
  const all = daemon.dormant();
  expect(all).toHaveLength(7);
  daemon.idle(1);
  expect(daemon.dormant()).toEqual(all.filter((file) => file !== "src/methods.ts"));
});

test.each(seeds)("saves at once after `ready` settle to a cold build (seed %i)", async (seed) => {
  const scratch = sources();
  for (const saves of fc.sample(fc.array(save, { minLength: 2 }), { seed, numRuns: 5 })) {
    await buildIn(scratch, { cache: true });
    const daemon = watch({ root: scratch.root, cache: true });
    try {
      await daemon.ready;
      for (const each of saves) perform(scratch, each);
      await settles(scratch);
    } finally {
      await daemon.close();
    }
  }
});

test("a signature in a referenced project reaches its callers at once after `ready`", async () => {
  const [plain, taking] = VERSIONS["src/log.ts"] as string[];
  const compilerOptions = { ...TSCONFIG.compilerOptions, composite: true };
  const scratch = project({
    "tsconfig.json": { ...TSCONFIG, references: [{ path: "./lib" }] },
    "lib/tsconfig.json": { ...TSCONFIG, compilerOptions },
    "lib/src/log.ts": plain!,
    "src/a.ts": `import { log } from "../lib/src/log.js";\nexport const a = () => log("a");`,
  });
  await buildIn(scratch, { cache: true });
  const daemon = watch({ root: scratch.root, cache: true });
  try {
    await daemon.ready;
    expect(scratch.exists("dist/a.srcd.js")).toBe(false);
    scratch.write({ "lib/src/log.ts": taking! });
    expect(await settles(scratch)).toHaveProperty(["a.srcd.js"]);
  } finally {
    await daemon.close();
  }
});
