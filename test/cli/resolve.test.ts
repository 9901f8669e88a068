import fs from "node:fs";
import { pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import { builtMaps } from "../../dist/traces/built-maps.js";
import { PositionFilter } from "../../dist/traces/position-filter.js";
import { PositionResolver } from "../../dist/traces/position-resolver.js";
import { appTree, builtApp, linesOf, placeOf, rebuild, VARIANTS } from "../support/built.js";
import { CLI, eventually, Process, Scratch } from "../support/project.js";
import { forSeeds } from "../support/random.js";

const MAIN = `import { returnAddress } from "srcd";

const log = () => console.log(returnAddress());
// The code has neither this line nor the blank one.
function main(): void {
  log();
  console.log(new Error().stack!.split("\\n")[1]);
}
main();
`;
const [CALL, ERROR] = [placeOf(MAIN, "log();"), placeOf(MAIN, "new Error")];

async function logged(options = {}, name = "main") {
  const scratch = await builtApp({ [`src/${name}.ts`]: MAIN }, options);
  const [address, frame] = await linesOf(scratch.node(`dist/${name}.js`));
  return { scratch, address, frame, position: /:\d+:\d+(?=\)$)/.exec(frame)![0] };
}

function resolve(scratch: Scratch, input: string, ...args: string[]) {
  const process = scratch.start("resolve", ...args);
  process.child.stdin.write(input);
  return process.finish();
}

/** The filter in this process, given its input in pieces. */
function filtered(folder: string, ...chunks: (string | Buffer)[]) {
  const reports: string[] = [];
  const resolver = new PositionResolver([...builtMaps(folder)], (each) => reports.push(each));
  const filter = new PositionFilter((position) => resolver.resolve(position));
  const bytes = Buffer.concat([
    ...chunks.map((each) => filter.push(Buffer.from(each))),
    filter.end(),
  ]);
  return { bytes, text: bytes.toString(), reports };
}

test.each([...VARIANTS, ["inline maps", { inlineSourceMap: true }] as const])(
  "an address and a stack frame: %s",
  async (_, options) => {
    const { scratch, address, frame } = await logged(options);
    expect(address).toMatch(/^dist\/main\.js:\d+:\d+#[\da-f]+$/);
    const source = scratch.path("src/main.ts");
    expect(filtered(scratch.path("dist"), `at=${address}.\n${frame}`).text).toBe(
      `at=src/main.ts:${CALL}.\n    at main (${"module" in options ? source : pathToFileURL(source)}:${ERROR})`,
    );
  },
);

describe("the command", () => {
  test("reads the project's outDir, from any folder in it", async () => {
    const scratch = await builtApp({ "src/main.ts": MAIN }, { outDir: "build/out" });
    const [address] = await linesOf(scratch.node("build/out/main.js"));
    const process = new Process([CLI, "resolve"], { cwd: scratch.path("src") });
    process.child.stdin.write(address);
    expect(await process.finish()).toMatchObject({
      status: 0,
      stdout: `src/main.ts:${CALL}`,
      stderr: "",
    });
  });

  test("needs only the maps, which the program did not have, and no TypeScript", async () => {
    const scratch = await builtApp({ "src/main.ts": MAIN });
    const other = new Scratch({
      "watch.cjs": `process.on("exit", () => console.error(Object.keys(require.cache).join()));`,
      "maps/main.js.map": scratch.read("dist/main.js.map"),
      "maps/foreign.js.map": { version: 3, mappings: "" },
      "maps/damaged.js.map": "{",
    });
    scratch.remove("dist/main.js.map");
    const [address] = await linesOf(scratch.node("dist/main.js"));
    const run = async (...args: string[]) => {
      const process = new Process(["-r", "./watch.cjs", CLI, "resolve", ...args], {
        cwd: other.root,
      });
      process.child.stdin.write(address);
      const { stdout, stderr } = await process.finish();
      return [stdout, /typescript\.js/.test(stderr)];
    };
    expect(await run("--outDir", "maps")).toEqual([`src/main.ts:${CALL}`, false]);
    other.move("maps", "dist");
    expect(await run()).toEqual([`src/main.ts:${CALL}`, false]);
    // Only TypeScript reads a tsconfig, and the cache keeps what it said.
    other.write({ "tsconfig.json": {}, "package.json": {}, "node_modules/.keep": "" });
    expect(await run()).toEqual([`src/main.ts:${CALL}`, true]);
    expect(await run()).toEqual([`src/main.ts:${CALL}`, false]);
  });

  test("answers a line before the next is written, and stops when its reader leaves", async () => {
    const { scratch, address } = await logged();
    const process = scratch.start("resolve", "--outDir", "dist");
    process.child.stdin.on("error", () => {}).write(`${address}\n`);
    await eventually(() => expect(process.stdout).toBe(`src/main.ts:${CALL}\n`));
    process.child.stdout.destroy();
    await eventually(() => {
      process.child.stdin.write("more\n");
      expect(process.child.exitCode).toBe(0);
    });
    expect(process.stderr).toBe("");
  });

  test("reports an address from different code once, and leaves it", async () => {
    const { scratch, address } = await logged();
    scratch.write({ "src/main.ts": `void 0;\n${MAIN}` });
    await rebuild(scratch.root);
    const input = `${address}\n${address}\ndist/gone.js:1:2#0123456789\n`;
    const { status, stdout, stderr } = await resolve(scratch, input, "--outDir", "dist");
    expect({ status, stdout }).toEqual({ status: 0, stdout: input });
    expect(stderr.split("\n")).toEqual([
      expect.stringMatching(
        /^srcd: dist\/main\.js#\w+ is left as it is: it is from different code/,
      ),
      "srcd: dist/gone.js#0123456789 is left as it is: there is no map for that file.",
      "",
    ]);
  });

  test("without maps is wrong usage", async () => {
    expect(await new Scratch().srcd("resolve")).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("Found no maps"),
    });
  });
});

test("frames from other machines, as logs spell them", async () => {
  const { scratch, position } = await logged({}, "é a/b");
  const forms = [
    ["at f (/srv/my app/", "dist/é a/b.js", "src/é a/b.ts", ")"],
    ["at file:///srv/", "dist/%C3%A9%20a/b.js", "src/%C3%A9%20a/b.ts", ""],
    ["at async file:///srv/", "dist/%C3%A9%20a/b.js?v=2", "src/%C3%A9%20a/b.ts", ""],
    ["at f (C:\\srv\\", "dist\\é a\\b.js", "src\\é a\\b.ts", ")"],
    ['{"stack":"Error\\n at C:\\\\srv\\\\', "dist\\\\é a\\\\b.js", "src\\\\é a\\\\b.ts", '\\n"}'],
    ["at f (/srv/node_modules/app/", "dist/é a/b.js", "src/é a/b.ts", ")"],
    ["\x1b[90m/srv/\x1b[39m", "dist/é a/b.js", "src/é a/b.ts", "\x1b[90m)"],
    ['"one\\n', "dist/é a/b.js", "src/é a/b.ts", '"'],
  ];
  const input = forms.map(([lead, code, , end]) => lead + code + position + end);
  expect(filtered(scratch.path("dist"), input.join("\r\n")).text.split("\r\n")).toEqual(
    forms.map(([lead, , source, end]) => `${lead}${source}:${ERROR}${end}`),
  );
});

test("other files' frames pass through", async () => {
  const { scratch, position } = await logged();
  const input = [
    "/srv/node_modules/dep/dist/main.js",
    "/srv/redist/main.js",
    "/srv/main.js",
    "src/main.ts",
  ]
    .map((file) => `at f (${file}${position})\n`)
    .concat("dist/main.js:9999:1 dist/main.js:0:0 dist/main.js:3 dist/main.js.map:3:1")
    .join("");
  expect(filtered(scratch.path("dist"), input)).toMatchObject({ text: input, reports: [] });
});

test("in a monorepo the folders decide, and a doubt is reported", async () => {
  const scratch = new Scratch();
  for (const [name, text] of [
    ["a", MAIN],
    ["b", `\n${MAIN}`],
  ]) {
    const tree = Object.entries(appTree({ "src/main.ts": text }, {}, name));
    scratch.write(Object.fromEntries(tree.map(([file, each]) => [`${name}/${file}`, each])));
    await rebuild(scratch.path(name));
  }
  const [address, frame] = await linesOf(scratch.node("b/dist/main.js"));
  const position = /:\d+:\d+(?=\)$)/.exec(frame)![0];
  const input = ["a", "b", "c"].map((name) => `/srv/${name}/dist/main.js${position}`);
  const { text, reports } = filtered(scratch.root, [...input, address].join(" "));
  expect(text).toBe(`/srv/a/src/main.ts:7:15 /srv/b/src/main.ts:8:15 ${input[2]} ${address}`);
  expect(reports).toEqual(Array(2).fill(expect.stringContaining("2 maps fit it")));
});

test("an address from output that was deployed without its folder or maps", async () => {
  const scratch = await builtApp({ "src/main.ts": MAIN });
  const { "main.js.map": _map, ...code } = scratch.snapshot();
  const deployed = new Scratch({ ...code, "package.json": { type: "module" } });
  const [address] = await linesOf(deployed.node("main.js"));
  expect(address).toMatch(/^main\.js:/);
  expect(filtered(scratch.path("dist"), `"a\\n${address}"`).text).toBe(`"a\\nsrc/main.ts:${CALL}"`);
});

test("outDir outside the package", async () => {
  const scratch = await builtApp({ "src/main.mts": MAIN }, { outDir: "../out" });
  const input = (await linesOf(scratch.node("../out/main.mjs"))).join("\n");
  expect(filtered(scratch.path("../out"), input).text).toBe(
    `src/main.mts:${CALL}\n    at main (${pathToFileURL(scratch.path("src/main.mts"))}:${ERROR})`,
  );
});

test.skipIf(process.platform === "win32")(
  "a name cannot break a line or a JSON string",
  async () => {
    const name = 'a"\n\x1b[2J';
    const { scratch, address } = await logged({}, name);
    expect(address).toMatch(/^[\w%/.:#]+$/);
    const { text } = filtered(scratch.path("dist"), JSON.stringify({ address }));
    expect(JSON.parse(text)).toEqual({ address: `src/${name}.ts:${CALL}` });
  },
);

test("a generated file's address leads to its origin", async () => {
  const scratch = await builtApp({ "src/main.ts": `// #line 101 "../a.peg"\n${MAIN}` });
  const [address] = await linesOf(scratch.node("dist/main.js"));
  expect(filtered(scratch.path("dist"), address).text).toBe("a.peg:106:3");
});

test("all other bytes pass through, however the input is cut", async () => {
  const { scratch, address } = await logged();
  fs.rmSync(scratch.path("dist/main.js"));
  await forSeeds(30, async (random) => {
    const noise = () =>
      random.pick([
        () => Buffer.from(Array.from({ length: random.below(40) }, () => random.below(256))),
        () => Buffer.from(random.pick(["\r\n", "\n", "\0", "é😀", "\uFEFF", "a.js:1"])),
        // A line that is too long to hold.
        () => Buffer.alloc(65_000 + random.below(600), "x "),
      ])();
    const pieces = Array.from({ length: 8 }, noise);
    const around = (word: string) =>
      Buffer.concat(pieces.flatMap((each) => [each, Buffer.from(` ${word} `)]));
    const input = around(address);
    const chunks: Buffer[] = [];
    for (let at = 0; at < input.length;) {
      // Short steps near an address, so that cuts fall inside it.
      const next = input.indexOf(address, Math.max(at - address.length - 300, 0));
      const step = next < 0 ? input.length : Math.max(next - at - 10, 0) + 1 + random.below(30);
      chunks.push(input.subarray(at, (at += step)));
    }
    expect(
      filtered(scratch.path("dist"), ...chunks).bytes.equals(around(`src/main.ts:${CALL}`)),
    ).toBe(true);
  });
});

test("a line without an end is not held whole", () => {
  const filter = new PositionFilter(() => undefined);
  expect(filter.push(Buffer.alloc(1_000_000, "x")).length).toBeGreaterThan(990_000);
});
