import path from "node:path";
import type { Browser } from "playwright-core";
import * as vite from "vite";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import srcd from "../../dist/plugins/vite.js";
import { launchChromium } from "../support/chromium.js";
import { project } from "../support/daemon.js";
import { eventually } from "../support/project.js";

const WHERE = `import { callerSrc, src } from "srcd";
export function where() {
  return src();
}
export const logger = { info: (at = callerSrc()) => at };
`;

const PAGE = {
  "index.html": `<button>0</button><output></output><script type="module" src="/src/main.ts"></script>`,
  "src/where.ts": WHERE,
  "src/main.ts": `import { logger, where } from "./where";
const button = document.querySelector("button")!;
let clicks: number = 0;
button.onclick = () => (button.textContent = String(++clicks));
const first = where();
Object.assign(window, { isSame: () => first === where(), fromStack: () => String(logger.info.call(logger)) });
Object.assign(window, { fromMethod: () => String(logger.info()) });
setInterval(() => (document.querySelector("output")!.textContent = String(where())), 10);
`,
};

let browser: Browser;

beforeAll(async () => {
  browser = await launchChromium();
});

afterAll(() => browser?.close());

async function visit(url: string, prepare = async (_page: any) => {}) {
  const page = await browser.newPage();
  onTestFinished(() => page.close());
  await prepare(page);
  await page.goto(url, { waitUntil: "commit" });
  const shows = (text: string) =>
    eventually(async () => expect(await page.textContent("output")).toBe(text));
  return { page, shows };
}

async function serve() {
  const scratch = project(PAGE);
  scratch.link("srcd");
  const server = await vite.createServer({
    root: scratch.root,
    configFile: false,
    logLevel: "silent",
    plugins: [srcd()],
    server: { host: "127.0.0.1", port: 0 },
  });
  onTestFinished(() => server.close());
  await server.listen();
  await eventually(() =>
    expect(server.watcher.getWatched()[scratch.path("src")]).toContain("where.ts"),
  );
  return { scratch, server, url: server.resolvedUrls!.local[0]! };
}

test("after a move the page shows the new line, and keeps its state", async () => {
  const { scratch, url } = await serve();
  const { page, shows } = await visit(url);
  await shows("src/where.ts:3:10");
  await page.click("button", { clickCount: 3 });

  scratch.write({ "src/where.ts": `// one\n// two\n${WHERE}` });
  await shows("src/where.ts:5:10");
  await page.click("button");
  expect(await page.textContent("button")).toBe("4");
  expect(await page.evaluate("[isSame(), fromStack()]")).toEqual([true, "<unknown>:0:0"]);

  await page.reload();
  expect(await page.textContent("button")).toBe("0");
  await shows("src/where.ts:5:10");
});

test("new code reloads the page, an error shows and goes, and moves work after both", async () => {
  const { scratch, url } = await serve();
  const { page, shows } = await visit(url);
  await shows("src/where.ts:3:10");
  await page.click("button");

  const edited = WHERE.replace("return src()", "void 0;\n  return src()");
  scratch.write({ "src/where.ts": edited });
  await shows("src/where.ts:4:10");
  expect(await page.textContent("button")).toBe("0");

  scratch.write({ "src/where.ts": `${edited}let x = ;\n` });
  expect(await page.textContent("vite-error-overlay .message-body")).toContain("src/where.ts:7:9");
  scratch.write({ "src/where.ts": `\n${edited}` });
  await shows("src/where.ts:5:10");
  expect(await page.locator("vite-error-overlay").count()).toBe(0);

  await page.click("button");
  scratch.write({ "src/where.ts": `\n\n${edited}` });
  await shows("src/where.ts:6:10");
  expect(await page.textContent("button")).toBe("1");
});

test("a table that was on its way during a move catches up", async () => {
  const { scratch, server, url } = await serve();
  const { shows } = await visit(url, (page) =>
    // Not main.ts's table too: Vite's watcher drops a second write that follows within 50 ms.
    page.route(/where\.ts\?srcd-table/, async (route: any) => {
      const response = await route.fetch();
      const { moduleGraph } = server.environments.client;
      const table = moduleGraph.getModuleById(scratch.path("src/where.ts?srcd-table"))!;
      scratch.write({ "src/where.ts": `\n${WHERE}` });
      await eventually(() => expect(table.transformResult).toBeNull());
      await route.fulfill({ response });
    }),
  );
  await shows("src/where.ts:4:10");
});

test("a minified build runs in the browser, and a method knows its caller", async () => {
  const scratch = project(PAGE);
  const config = { root: scratch.root, configFile: false, logLevel: "silent" } as const;
  await vite.build({ ...config, plugins: [srcd()] });
  const server = await vite.preview({ ...config, preview: { host: "127.0.0.1", port: 0 } });
  onTestFinished(() => server.close());
  const { page, shows } = await visit(server.resolvedUrls!.local[0]!);
  await shows("src/where.ts:3:10");
  const bundle = Object.entries(scratch.snapshot()).filter(([file]) => file.startsWith("assets/"));
  expect(bundle.map(([file]) => path.extname(file))).toEqual([".js"]);
  expect(bundle[0][1]).not.toMatch(/__srcd|logger =/);
  expect(await page.evaluate("[fromMethod(), fromStack()]")).toEqual([
    "src/main.ts:7:57",
    "<unknown>:0:0",
  ]);
});
