import { originalPositionFor, TraceMap } from "@jridgewell/trace-mapping";
import * as vite from "vite";
import { expect, onTestFinished, test, vi } from "vitest";
import srcd from "../../dist/plugins/vite.js";
import { builtReport, LOCATED, PLAIN, SAMPLE } from "../support/bundles.js";
import { project, TSCONFIG, withSites } from "../support/daemon.js";
import { eventually, type Scratch } from "../support/project.js";

const CALLER = `import { log } from "./log.js";\nexport const main = () => log();\n`;

function config(scratch: Scratch, more: vite.InlineConfig = {}): vite.InlineConfig {
  return vite.mergeConfig(
    { root: scratch.root, configFile: false, logLevel: "silent", plugins: [srcd()] },
    more,
  );
}

/** The test reports each save itself, so that it need not guess when the watcher has started. */
async function serve(scratch: Scratch) {
  const hotUpdate = vi.fn();
  const last: vite.Plugin = { name: "last", enforce: "post", hotUpdate };
  const own = {
    plugins: [last],
    optimizeDeps: { noDiscovery: true },
    server: { host: "127.0.0.1", port: 0, watch: null },
  };
  const server = await vite.createServer(config(scratch, own));
  onTestFinished(() => server.close());
  await server.listen();
  const send = vi.spyOn(server.environments.client.hot, "send");
  return {
    server,
    get: (url: string, headers = {}) =>
      fetch(new URL(url, server.resolvedUrls!.local[0]), { headers }),
    /** Returns what the pages were sent. */
    async save(file: string, content: string | object) {
      send.mockClear();
      hotUpdate.mockClear();
      scratch.write({ [file]: content });
      server.watcher.emit("change", scratch.path(file));
      await eventually(() => expect(hotUpdate).toHaveBeenCalledTimes(2));
      return send.mock.calls as any[];
    },
  };
}

test("a minified build gives what srcd build does, with no path", async () => {
  const scratch = project(SAMPLE);
  const output = { entryFileNames: "main.mjs" };
  const build = {
    outDir: "out",
    sourcemap: true,
    rolldownOptions: { input: scratch.path("src/main.ts"), output },
  };
  await vite.build(config(scratch, { build }));
  expect((await scratch.node("out/main.mjs")).stdout).toBe(await builtReport());
  expect(JSON.stringify(scratch.snapshot("out"))).not.toContain(scratch.root);
});

test("a worker's bundle is compiled too", async () => {
  const scratch = project({
    "index.html": '<script type="module" src="/src/main.ts"></script>',
    "src/main.ts": 'new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });',
    "src/worker.ts": `${withSites(1)}console.log(lines());`,
  });
  await vite.build(config(scratch));
  const worker = Object.keys(scratch.snapshot()).find((file) => file.includes("worker"));
  expect((await scratch.node(`dist/${worker}`)).stdout).toBe("[ 4 ]\n");
});

test("Vite does not compile srcd's output again, but does compile what other plugins supply", async () => {
  const scratch = project({
    "tsconfig.json": { compilerOptions: { useDefineForClassFields: false } },
    "src/a.ts": `import text from "./a.ts?raw";\nexport { made } from "./made.ts";\nclass A { field?: number }\nexport const keys = Object.keys(new A()), length = text.length;`,
  });
  const made = scratch.path("src/made.ts");
  const supplier: vite.Plugin = {
    name: "supplier",
    resolveId: (id) => (id.endsWith("made.ts") ? made : undefined),
    load: (id) => (id === made ? "export const made: number = 1;" : undefined),
  };
  const plugins = [srcd({ compilerOptions: { useDefineForClassFields: true } }), supplier];
  const server = await vite.createServer({
    ...config(scratch),
    plugins,
    server: { ws: false, watch: null },
  });
  onTestFinished(() => server.close());
  expect({ ...(await server.ssrLoadModule("/src/a.ts")) }).toEqual({
    keys: ["field"],
    made: 1,
    length: scratch.read("src/a.ts").length,
  });
});

test("a move sends only new fields, and a reload gets the new table and map", async () => {
  const scratch = project({ "src/a.ts": withSites(1) });
  const { get, save } = await serve(scratch);
  const etag = (await get("/src/a.ts")).headers.get("etag");
  expect(await (await get("/src/a.ts?srcd-table")).text()).not.toContain(scratch.root);

  expect(await save("src/a.ts", `\n\n${withSites(1)}`)).toMatchObject([
    ["srcd:move", { locations: [{ line: 6, column: 5 }] }],
  ]);
  expect(await (await get("/src/a.ts?srcd-table")).text()).toContain('"line":6');
  const code = await (await get("/src/a.ts", { "if-none-match": etag })).text();
  const map = new TraceMap(atob(code.split("base64,").at(-1)!));
  const line = code.split("\n").findIndex((text) => text.includes("__srcd[0]")) + 1;
  expect(originalPositionFor(map, { line, column: 4 }).line).toBe(6);

  expect(await save("src/a.ts", withSites(2))).toMatchObject([[{ type: "full-reload" }]]);
});

test("a move is not patched into pages that may run other code", async () => {
  const scratch = project({ "src/a.ts": withSites(1) });
  const { server, get, save } = await serve(scratch);
  await get("/src/a.ts");
  scratch.write({ "src/a.ts": withSites(2) });
  server.environments.client.moduleGraph.invalidateAll();
  await get("/src/a.ts");
  expect(await save("src/a.ts", withSites(2))).toMatchObject([[{ type: "full-reload" }]]);
});

test("a signature reaches its callers, in pages and on the server", async () => {
  const accepting = `${LOCATED}import.meta.hot?.accept();\n`;
  const scratch = project({
    "src/main.ts": `${CALLER}import.meta.hot?.accept();\n`,
    "src/log.ts": accepting,
  });
  const { server, get, save } = await serve(scratch);
  const onServer = async () => String((await server.ssrLoadModule("/src/main.ts")).main());
  const inPage = async () => (await get("/src/main.ts")).text();
  expect(await inPage()).toContain("log(__srcd[0])");
  await get("/src/log.ts");
  expect(await onServer()).toBe("src/main.ts:2:27");

  const paths = (sent: any[]) => sent[0][0].updates.map(({ path }: any) => path).sort();
  expect(paths(await save("src/log.ts", accepting.replace("return at", "return (at)")))).toEqual([
    "/src/log.ts",
  ]);
  const sent = await save("src/log.ts", `${PLAIN}import.meta.hot?.accept();\n`);
  expect([...new Set(paths(sent))]).toEqual(["/src/log.ts", "/src/main.ts"]);
  expect(await inPage()).toContain("log()");
  expect(await onServer()).toBe("undefined");
});

test("an error names its place, and changes to the configuration are followed", async () => {
  const scratch = project({
    "tsconfig.json": { extends: "./base.json" },
    "base.json": TSCONFIG,
    "src/a.ts": `import { src } from "srcd";\nexport const at = src();\n`,
  });
  const { server, save } = await serve(scratch);
  await expect(server.ssrLoadModule("/src/a.ts")).rejects.toThrow(
    /src\/a\.ts:2:19: src\(\) is outside/,
  );
  await save("tsconfig.json", { extends: "./base.json", srcd: { topLevel: true } });
  expect((await server.ssrLoadModule("/src/a.ts")).at.module).toBe("app");
  await save("package.json", { name: "renamed" });
  expect((await server.ssrLoadModule("/src/a.ts")).at.module).toBe("renamed");
});

test("the dev server keeps to the folders that it may serve", async () => {
  const scratch = project({
    "src/a.ts": withSites(1),
    "../private.ts": "export const hidden = 42;",
  });
  const { get } = await serve(scratch);
  expect((await get(`/@fs${scratch.path("src/a.ts")}`)).status).toBe(200);
  expect((await get(`/@fs${scratch.path("../private.ts")}`)).status).toBe(403);
});
