// Screenshots of each step go to .scratch/vscode. The one in docs/editors.md is "forecast".
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { beforeAll, expect, test } from "vitest";
import { eventually, REPO, Scratch } from "../support/project.js";
import { installVsCode, VsCode } from "../support/vscode.js";

const VSIX = path.join(REPO, "editors/vscode/srcd.vsix");
const STATUS = '[id="srcd.srcd-vscode.status"]';
const TERMINAL = ".terminal-wrapper.active .xterm-rows";
const CONSOLE = ".repl .monaco-list-rows";
const FRAMES = ".debug-call-stack .stack-frame";

const MAIN = `import { writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { receipt, restock } from "./shop.js";

restock();
const server = createServer((request, response) => {
  if (request.url === "/restock") restock();
  response.end(receipt(3));
});
server.listen(0, "127.0.0.1", () => writeFileSync("../address.json", JSON.stringify(server.address())));
`;

const SHOP = `const stock = new Map<string, number>();

function loadPrices() {
  return { tea: 4, cake: 6 };
}
const prices = loadPrices();

export function restock() {
  stock.set("tea", 10);
}

function total(cups: number) {
  return cups * prices.tea;
}

export function receipt(cups: number) {
  const sum = total(cups);
  return "Total: " + sum;
}
`;

beforeAll(() => {
  installVsCode();
  execFileSync(process.execPath, [path.join(REPO, "scripts/package-vscode.js")]);
});

function shop() {
  const compilerOptions = { module: "nodenext", target: "es2022", strict: true, types: ["node"] };
  const project = new Scratch(
    {
      "package.json": { name: "shop", type: "module" },
      "tsconfig.json": { compilerOptions },
      "src/main.ts": MAIN,
      "src/shop.ts": SHOP,
    },
    "shop",
  );
  for (const name of ["srcd", "@types/node", "typescript"]) project.link(name);
  return project;
}

/** Waits for a run that has not been asked before, and gives the function that asks it. */
async function nextRun(project: Scratch) {
  const { port } = await eventually(() => JSON.parse(project.read("../address.json")));
  project.remove("../address.json");
  return async (url = "/") => (await fetch(`http://127.0.0.1:${port}${url}`)).text();
}

/** Asks until the debugger stops the program there: it binds a new script's breakpoints in its own time. */
async function stopsAt(code: VsCode, ask: () => Promise<string>, name: string, line: number) {
  let answer: Promise<string> | undefined;
  await eventually(async () => {
    answer ??= ask()
      .catch(String)
      .finally(() => (answer = undefined));
    expect(await code.text(FRAMES)).toMatch(
      new RegExp(`^\\S*${name}\\s+\\S*shop\\.ts\\s+${line}:`),
    );
  });
  const pending = answer!;
  return async () => {
    await code.command("Debug: Continue");
    const text = await pending;
    await eventually(async () => expect(await code.text(FRAMES)).toBe(""));
    return text;
  };
}

/** `output` is where srcd's lines are shown. Nothing here is typed, so the breakpoint stays on its line. */
async function debugsThroughEdits(code: VsCode, project: Scratch, output: () => Promise<string>) {
  const says = (text: string) => eventually(async () => expect(await output()).toContain(text));
  const ask = await nextRun(project);
  expect(await (await stopsAt(code, ask, "receipt", 17))()).toBe("Total: 12");

  await code.replaceLine("src/shop.ts", 18, 'return "Sum: " + sum;');
  await code.save();
  await says("patched src/shop.ts: receipt");
  expect(await (await stopsAt(code, ask, "receipt", 17))()).toBe("Sum: 12");

  await code.goTo("src/shop.ts", 2);
  await code.page.keyboard.press("Enter");
  await code.save();
  await says("positions only");
  expect(await (await stopsAt(code, ask, "receipt", 18))()).toBe("Sum: 12");
  return { ask, says };
}

async function setBreakpoint(code: VsCode) {
  await code.goTo("src/shop.ts", 17);
  await code.page.keyboard.press("F9");
  await code.command("View: Show Run and Debug");
}

test("the extension shows what saves do to a program", async () => {
  const project = shop();
  const code = await VsCode.open(project, { vsix: VSIX });
  const notes = (...expected: unknown[]) =>
    eventually(async () => expect((await code.lineNotes()).sort()).toEqual(expected));
  await code.goTo("src/main.ts", 1);
  await code.command("View: Toggle Primary Side Bar Visibility");
  await code.command("srcd: Watch an Entry");
  let ask = await nextRun(project);
  await code.shows(STATUS, "srcd: running");
  await code.shows(TERMINAL, /srcd: ready in \d/);
  expect(await ask("/restock")).toBe("Total: 12");

  await code.replaceLine("src/shop.ts", 18, 'return "To pay: " + sum;');
  await code.save();
  await code.shows(STATUS, /srcd: patched in \d+ ms/);
  await notes("16: patched, not run yet");

  await code.replaceLine("src/shop.ts", 4, "return { tea: 5, cake: 6 };");
  const reason = "loadPrices has run only during start-up, and changed at src/shop.ts:3";
  await notes("16: patched, not run yet", `3: Saving will restart the program: ${reason}`);
  await code.screenshot("forecast");
  expect(await ask()).toBe("To pay: 12");
  await notes(`3: Saving will restart the program: ${reason}`);
  await code.save();
  await code.shows(TERMINAL, `restarting: ${reason}`);
  ask = await nextRun(project);
  await notes();
  expect(await ask("/restock")).toBe("To pay: 15");

  await code.replaceLine("src/shop.ts", 9, 'stock.set("tea", 20);');
  await code.save();
  await notes(expect.stringMatching(/^8: Kept: restock .* also ran during start-up/));
  await code.goTo("src/shop.ts", 8);
  await code.page.keyboard.press("End");
  await code.page.keyboard.press("Control+.");
  await code.shows(".action-widget .monaco-list-row.focused", "Restart the program");
  await code.screenshot("kept");
  await code.page.keyboard.press("Enter");
  await nextRun(project);
  await notes();

  // TypeScript reports a syntax error, and srcd does not repeat it.
  await code.replaceLine("src/shop.ts", 13, "return cups * ;");
  await code.save();
  await code.shows(STATUS, "srcd: waiting: src/shop.ts has an error");
  await code.shows("#status\\.problems", /^\s*1\s+0\s*$/);
  await code.replaceLine("src/shop.ts", 13, "return cups * prices.tea;");
  await code.save();
  await code.shows(TERMINAL, "src/shop.ts has no errors now");

  // Nor does it repeat symbols.
  await code.page.keyboard.press("Control+Shift+o");
  await code.shows(".quick-input-list", "loadPrices");
  expect((await code.text(".quick-input-list .label-name")).match(/loadPrices/g)).toHaveLength(1);
  await code.page.keyboard.press("Escape");

  // The problem matcher has the errors of files that are not open.
  await code.command("View: Close All Editors");
  const good = project.read("src/shop.ts");
  project.write({ "src/shop.ts": `${good}const x = ;\n` });
  await code.shows("#status\\.problems", /^\s*1\s+0\s*$/);
  project.write({ "src/shop.ts": good });
  await code.shows("#status\\.problems", /^\s*0\s+0\s*$/);

  await code.replaceLine("src/shop.ts", 4, 'throw new Error("no prices");');
  await code.save();
  await code.shows(STATUS, "srcd: exited with status 1");
  await notes("4: The program ended with Error: no prices");
  await code.command("srcd: Show Compiled Output");
  await code.shows(".editor-instance .view-lines", "function total(cups) {");
  await code.screenshot("crash");
  await code.command("srcd: Stop the Program");
  await code.page.locator(STATUS).waitFor({ state: "detached" });
});

test("with the extension, F5 needs no launch.json, and a step stays in the program's code", async () => {
  const project = shop();
  const code = await VsCode.open(project, { vsix: VSIX });
  await setBreakpoint(code);
  await code.goTo("src/main.ts", 1);
  await code.pick(">srcd: Restart the Program", "srcd: Restart the Program");
  // The extension is active once it has answered a command.
  await code.shows(".notification-toast", "No program is being watched.");
  await code.goTo("src/main.ts", 2);
  await code.page.keyboard.press("F5");
  const { ask, says } = await debugsThroughEdits(code, project, () => code.text(CONSOLE));

  const resume = await stopsAt(code, ask, "receipt", 18);
  await code.command("Debug: Step Into");
  // The frames below the top one come a little later.
  await code.shows(FRAMES, /^total\s+\S*shop\.ts\s+14:[^]*receipt\s+\S*shop\.ts\s+18:/);
  await code.screenshot("step");
  await resume();

  await code.replaceLine("src/shop.ts", 5, "return { tea: };");
  await code.save();
  await says("src/shop.ts:5:17: error: Expression expected.");
  await code.replaceLine("src/shop.ts", 5, "return { tea: 5 };");
  await code.save();
  expect(await (await stopsAt(code, await nextRun(project), "receipt", 18))()).toBe("Sum: 15");

  const folders = () =>
    fs.readdirSync(project.path("../tmp")).filter((name) => name.startsWith("srcd-"));
  expect(folders()).toHaveLength(1);
  await eventually(async () => {
    await code.page.keyboard.press("Shift+F5");
    expect(folders()).toEqual([]);
  });
});

test("without the extension, breakpoints hold in the JavaScript Debug Terminal", async () => {
  const project = shop();
  const code = await VsCode.open(project);
  await setBreakpoint(code);
  await code.command("Debug: JavaScript Debug Terminal");
  await code.shows(TERMINAL, /[$#]/);
  await code.page.keyboard.type("node node_modules/srcd/dist/cli/main.js watch src/main.ts\n");
  await code.shows(TERMINAL, "srcd: ready");
  await code.command("Debug Console: Focus on Debug Console View");
  await debugsThroughEdits(code, project, () => code.text(CONSOLE));
  await code.replaceLine("src/shop.ts", 5, "return { tea: 5 };");
  await code.save();
  expect(await (await stopsAt(code, await nextRun(project), "receipt", 18))()).toBe("Sum: 15");
});

test("without the extension, breakpoints hold after attaching", async () => {
  const project = shop();
  const watch = project.start("watch", "--inspect=127.0.0.1:0", "src/main.ts");
  const port = Number(await eventually(() => /ws:\/\/127\.0\.0\.1:(\d+)/.exec(watch.stderr)![1]));
  const attach = { type: "node", request: "attach", name: "Attach", address: "127.0.0.1", port };
  project.write({ ".vscode/launch.json": { configurations: [attach] } });
  const code = await VsCode.open(project);
  await setBreakpoint(code);
  await code.page.keyboard.press("F5");
  await debugsThroughEdits(code, project, async () => watch.stderr);
});
