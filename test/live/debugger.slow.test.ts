// Drives a real inspector session as an editor does: it hears of each script, reads its map, and
// sets there whichever breakpoints the user has put on source lines.
import { once } from "node:events";
import fs from "node:fs";
import { fileURLToPath } from "node:url";
import {
  allGeneratedPositionsFor,
  isIgnored,
  LEAST_UPPER_BOUND,
  originalPositionFor,
  TraceMap,
} from "@jridgewell/trace-mapping";
import { expect, onTestFinished, test } from "vitest";
import { WebSocket } from "ws";
import { LiveProgram } from "../support/live.js";
import { eventually } from "../support/project.js";

function readMap(url: string) {
  const json = url.startsWith("data:")
    ? Buffer.from(url.split(",")[1], "base64").toString()
    : fs.readFileSync(fileURLToPath(url), "utf8");
  return new TraceMap(json);
}

class Editor {
  readonly scripts = new Map<string, { url: string; map: TraceMap }>();
  readonly #socket: WebSocket;
  readonly #replies = new Map<number, (result: any) => void>();
  readonly #pauses: any[] = [];
  #breakpoints: string[] = [];
  #line = 0;

  static async attach(live: LiveProgram) {
    const url = await eventually(() => /ws:\/\/127\.0\.0\.1\S+/.exec(live.srcd.stderr)![0]);
    const editor = new Editor(new WebSocket(url));
    await once(editor.#socket, "open");
    await editor.send("Debugger.enable");
    return editor;
  }

  constructor(socket: WebSocket) {
    this.#socket = socket.on("error", () => {});
    onTestFinished(() => socket.terminate());
    socket.on("message", (data) => {
      const { id, result, method, params } = JSON.parse(String(data));
      this.#replies.get(id)?.(result);
      if (method === "Debugger.paused") this.#pauses.push(params);
      if (method !== "Debugger.scriptParsed" || !/^(?:data|file):/.test(params.sourceMapURL))
        return;
      this.scripts.set(params.scriptId, { url: params.url, map: readMap(params.sourceMapURL) });
    });
  }

  send(method: string, params = {}) {
    const id = this.#replies.size + 1;
    this.#socket.send(JSON.stringify({ id, method, params }));
    return new Promise<any>((resolve) => this.#replies.set(id, resolve));
  }

  /** Puts the one breakpoint on a line of app.ts. Call it again when there are new scripts. */
  async breakAt(line = this.#line) {
    this.#line = line;
    for (const breakpointId of this.#breakpoints.splice(0))
      await this.send("Debugger.removeBreakpoint", { breakpointId });
    await this.send("Runtime.evaluate", { expression: "0" });
    for (const { url, map } of new Map(
      [...this.scripts.values()].map((each) => [each.url, each]),
    ).values()) {
      const source = map.resolvedSources.find((each) => each.endsWith("/app.ts"));
      const [at] = source
        ? allGeneratedPositionsFor(map, { source, line, column: 0, bias: LEAST_UPPER_BOUND })
        : [];
      if (!at) continue;
      const set = await this.send("Debugger.setBreakpointByUrl", {
        url,
        lineNumber: at.line! - 1,
        columnNumber: at.column,
      });
      this.#breakpoints.push(set.breakpointId);
    }
  }

  /** Where it stopped: a line of app.ts, `ignored`, or the URL of any other script. */
  async paused() {
    const [frame] = (await eventually(() => this.#pauses.shift()!.callFrames)) as any[];
    const { scriptId, lineNumber, columnNumber } = frame.location;
    const { map } = this.scripts.get(scriptId) ?? {};
    const found = map && originalPositionFor(map, { line: lineNumber + 1, column: columnNumber });
    const where = !found?.source
      ? frame.url || "node"
      : isIgnored(map!, found.source)
        ? "ignored"
        : found.line;
    const evaluate = async (expression: string) =>
      (
        await this.send("Debugger.evaluateOnCallFrame", {
          callFrameId: frame.callFrameId,
          expression,
        })
      ).result.value;
    return { where, evaluate };
  }
}

const APP = `function make(start: number) {
  let count = start;
  return function next() {
    count++;
    const result = "one " + count;
    return result;
  };
}
class Shape extends Object {
  constructor() {
    super();
    Object.assign(this, { side: 1 });
  }
}
let next: () => string;
export function setUp() { next = make(10); }
export function probe() {
  return next();
}
export const shape = () => new Shape();
`;

test.each(["module", "commonjs"])(
  "breakpoints are hit before a patch, after it and after a move: %s",
  async (type) => {
    const live = await LiveProgram.start(APP, { type, args: ["--inspect=127.0.0.1:0"] });
    await live.ask("setUp");
    const editor = await Editor.attach(live);
    const stopsAt = async (line: number, name: string, expression: string) => {
      await editor.breakAt(line);
      const answer = live.ask(name);
      const { where, evaluate } = await editor.paused();
      const value = await evaluate(expression);
      await editor.send("Debugger.resume");
      expect(where).toBe(line);
      return [value, await answer];
    };
    expect(await stopsAt(5, "probe", "count")).toEqual([11, "one 11"]);
    await live.patch('"one "', '"two "', "side: 1", "side: 2");
    expect(await stopsAt(5, "probe", "count")).toEqual([12, "two 12"]);
    expect(await stopsAt(12, "shape", "typeof this")).toEqual(["object", { side: 2 }]);
    expect(await live.patch("function make", "// Moved.\n\n\nfunction make")).toEqual([]);
    expect(await stopsAt(9, "probe", "result")).toEqual(["two 13", "two 13"]);

    // From a caller into a patched function, every stop is a source line or is marked to be passed over.
    await editor.breakAt(21);
    const answer = live.ask();
    const lines = new Set();
    for (let { where } = await editor.paused(); where !== 7; { where } = await editor.paused()) {
      lines.add(where);
      // An editor does not go into what it passes over, unless user code is called from there.
      await editor.send(where === "node" ? "Debugger.stepOut" : "Debugger.stepInto");
    }
    expect([...lines].filter((where) => where !== "node")).toEqual([21, "ignored"]);

    // A save waits for a paused program, however long that takes.
    expect(await live.edit('"two "', '"three "')).toMatchObject({
      event: "waiting",
      file: "app.ts",
    });
    await new Promise((resolve) => setTimeout(resolve, type === "module" ? 3500 : 0));
    await editor.send("Debugger.disable");
    expect(await answer).toBe("two 14");
    expect((await live.next("patch", "restart")).event).toBe("patch");
    expect(await live.ask()).toBe("three 15");
  },
);

test("without a debugger, scripts and patches still have maps, in files", async () => {
  const app = `import { Session } from "node:inspector";
export function probe() {
  const urls: string[] = [], session = new Session();
  session.connect();
  session.on("Debugger.scriptParsed", ({ params }) => /app\\.ts/.test(params.url) && urls.push(params.sourceMapURL!));
  session.post("Debugger.enable");
  session.disconnect();
  return [1, urls];
}
`;
  const live = await LiveProgram.start(app);
  await live.patch("[1,", "[2,");
  const [, urls] = await live.ask();
  expect(urls).toHaveLength(2);
  for (const url of urls)
    expect((await eventually(() => readMap(url))).sources[0]).toMatch(/\/app\.ts$/);
});
