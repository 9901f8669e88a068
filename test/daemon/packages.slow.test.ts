// Real packages. The slow ones are in test/packages: see `npm run test:packages`.
import fs from "node:fs";
import { expect, test } from "vitest";
import { settles, watching } from "../support/daemon.js";
import { buildAll, copyOf, FORMATS, resultOf } from "../support/packages.js";

async function streams(rx: any) {
  const all = (source: any) => rx.lastValueFrom(source.pipe(rx.toArray()));
  const replay = new rx.ReplaySubject(2);
  for (const value of "abc") replay.next(value);
  replay.complete();

  let attempts = 0;
  const flaky = rx.defer(() => (++attempts < 3 ? rx.throwError(() => "busy") : rx.of(attempts)));

  const clock = new rx.VirtualTimeScheduler();
  const ticks: unknown[] = [];
  rx.interval(10, clock)
    .pipe(
      rx.take(3),
      rx.switchMap((n: number) => rx.timer(n === 1 ? 50 : 5, clock).pipe(rx.map(() => n))),
    )
    .subscribe((n: number) => ticks.push([clock.now(), n]));
  clock.flush();

  const letters = async function* () {
    yield* "xy";
  };
  return {
    sums: await all(
      rx.range(1, 5).pipe(
        rx.scan((a: number, b: number) => a + b),
        rx.bufferCount(2),
      ),
    ),
    zipped: await all(rx.zip(replay, rx.from(letters()))),
    retried: await all(flaky.pipe(rx.retry(5))),
    empty: await rx.firstValueFrom(rx.EMPTY).catch((error: any) => error instanceof rx.EmptyError),
    ticks,
    kinds: rx.NotificationKind,
    exports: Object.keys(rx)
      .filter((name) => rx[name] !== undefined)
      .sort(),
  };
}

test.for(FORMATS)("rxjs runs from %s output", async (type) => {
  const module = type === "module" ? "esnext" : "commonjs";
  // As rxjs builds itself: some of its fields are declared only for their types.
  const rxjs = copyOf("rxjs", { module, useDefineForClassFields: false }, { type });
  if (type === "module") addExtensions(rxjs.path("src"));
  await buildAll(rxjs);
  const result = await resultOf(rxjs, type, "./dist/index.js", streams);

  expect(result).toMatchObject({
    sums: [[1, 3], [6, 10], [15]],
    zipped: [
      ["b", "x"],
      ["c", "y"],
    ],
    retried: [3],
    empty: true,
    ticks: [
      [15, 0],
      [35, 2],
    ],
  });
  rxjs.link("rxjs");
  expect(result).toEqual(await resultOf(rxjs, "commonjs", "./node_modules/rxjs", streams));
});

/** rxjs leaves these to a bundler, and Node's `import` needs them. */
function addExtensions(folder: string) {
  for (const name of fs.readdirSync(folder, { recursive: true })) {
    const file = `${folder}/${name}`;
    if (!file.endsWith(".ts")) continue;
    const text = fs.readFileSync(file, "utf8");
    fs.writeFileSync(file, text.replace(/from (['"])(\..*?)\1/g, "from '$2.js'"));
  }
}

const TYPES = "src/v3/types.ts";
const [CODE, MAP, TABLE] = ["js", "js.map", "srcd.js"].map((end) => `dist/v3/types.${end}`);

/** Gives the `file:line:column fnName` of each site that parsing reaches. */
async function sitesReached({ z }: any) {
  const sites: string[] = [];
  Object.assign(globalThis, { note: (at: any) => sites.push(`${at} ${at.fnName}`) });
  z.object({ name: z.string() }).parse({ name: "a" });
  return [...new Set(sites)];
}

test("each row of the edit table holds in zod, under srcd watch", async () => {
  const zod = copyOf("zod");
  for (const name of fs.readdirSync(zod.path("src"))) if (name !== "v3") zod.remove(`src/${name}`);
  for (const name of ["tests", "benchmarks"]) zod.remove(`src/v3/${name}`);

  const replace = (old: string, replacement: string) => {
    const text = zod.read(TYPES);
    expect(text.split(old), old).toHaveLength(2);
    zod.write({ [TYPES]: text.replace(old, () => replacement) });
  };
  const before = (anchor: string, added: string) => replace(anchor, added + anchor);
  /** Where a text is now, by counting lines. */
  const at = (wanted: string, fnName: string) => {
    const lines = zod.read(TYPES).split(wanted)[0].split("\n");
    return `${TYPES}:${lines.length}:${lines.at(-1)!.length + 1} ${fnName}`;
  };
  const reached = () => resultOf(zod, "module", "./dist/v3/index.js", sitesReached);
  const identity = () => {
    const { ino, mtimeMs } = fs.statSync(zod.path(CODE));
    return { ino, mtimeMs, text: zod.read(CODE) };
  };

  before("class ParseInputLazyPath ", 'import { src, callerSrc } from "srcd";\n\n');
  before(
    "function processCreateParams(",
    "function trace(at?: unknown) {\n  if (at) note(at);\n}\n\n",
  );
  before("  if (!params) return {};\n", "  note(src() /* first */);\n");
  before("    const { shape, keys: shapeKeys }", "    note(src() /* second */);\n    trace();\n");
  const sites = () => [
    at("src() /* first */", "processCreateParams"),
    at("src() /* second */", "ZodObject._parse"),
  ];

  const daemon = await watching(zod);
  const updated = () => daemon.next("update", TYPES);
  const compiled = async () => (await updated()).compiled.sort();
  expect(await reached()).toEqual(sites());

  // Blank lines and comments between statements, then between members.
  const untouched = identity();
  for (const anchor of ["function processCreateParams(", "  _getCached(): "]) {
    const old = sites();
    before(anchor, "// Moved.\n\n");
    const { written, ...update } = await updated();
    expect(update.compiled).toEqual([]);
    expect(update.moved).toBeGreaterThan(100);
    expect(written.sort()).toEqual([MAP, TABLE]);
    expect(identity()).toEqual(untouched);
    expect(await reached()).toEqual(sites());
    expect(sites()).not.toEqual(old);
  }

  // Inside a function: neither its callers, its holder nor the one within it.
  before("    const { message } = params;\n\n    if (iss.code", "    void 'inner';\n");
  expect(await updated()).toMatchObject({
    compiled: ["customMap"],
    written: expect.arrayContaining([CODE]),
  });
  before("  if (!params) return {};\n", "  void 'outer';\n");
  expect(await compiled()).toEqual(["processCreateParams"]);
  expect(zod.read(CODE)).toMatch(/void .outer.[^]*void .inner./);
  expect(await reached()).toEqual(sites());

  // The code is rewritten only if it changed.
  const edited = identity();
  replace("void 'outer';", "void 'outer' as undefined; // Typed.");
  expect(await compiled()).toEqual(["processCreateParams"]);
  expect(identity()).toEqual(edited);

  // A function added, named or not, then reordered, then removed.
  const added = "function added() {\n  return src();\n}\n";
  before("function trace(", added);
  expect(await compiled()).toEqual(["<module>", "added"]);
  expect(await reached()).toEqual(sites());
  before("    void 'inner';\n", "    void (() => 0);\n");
  expect(await compiled()).toEqual(["customMap", "customMap.<anonymous>"]);
  zod.write({ [TYPES]: zod.read(TYPES).replace(added, "") + added });
  expect(await compiled()).toEqual(["<module>"]);
  expect(zod.read(CODE)).toMatch(/function trace[^]*function added/);
  expect(await reached()).toEqual(sites());
  replace(added, "");
  expect(await compiled()).toEqual(["<module>"]);
  expect(zod.read(CODE)).not.toContain("function added");

  // A `callerSrc()` parameter added, moved and removed.
  let parameters = "at?: unknown";
  for (const next of ["at = callerSrc()", "_?: unknown, at = callerSrc()", parameters]) {
    replace(`trace(${parameters})`, `trace(${(parameters = next)})`);
    expect(await compiled()).toEqual(["ZodObject._parse", "trace"]);
    const passed = next.includes("callerSrc") ? [at("trace();", "ZodObject._parse")] : [];
    expect(await reached()).toEqual([...sites(), ...passed]);
  }

  // A syntax error, then its fix.
  const good = zod.snapshot();
  replace("void 'inner';", "void 'inner' + ;");
  const [{ line, column }] = (await daemon.next("error", TYPES)).diagnostics;
  expect(
    zod
      .read(TYPES)
      .split("\n")
      [line - 1].slice(column - 1),
  ).toBe(";");
  expect(zod.snapshot()).toEqual(good);
  replace("void 'inner' + ;", "void 'fixed';");
  expect(await compiled()).toEqual(["customMap"]);
  await settles(zod);
});
