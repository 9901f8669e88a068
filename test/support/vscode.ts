// A real VS Code, with its own debugger: code-server from npm, in Chromium. It listens on loopback
// only, and asks nothing of the network.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import type { Page } from "playwright-core";
import { expect, onTestFinished } from "vitest";
import { launchChromium } from "./chromium.js";
import { eventually, Process, REPO, type Scratch } from "./project.js";

const VERSION = "4.139.1";
/** The line of Node that this version runs on. */
const NODE = `node-${process.platform}-${process.arch}`;
const HOME = path.join(REPO, "node_modules/.cache/vscode", VERSION);
const SCREENSHOTS = path.join(REPO, ".scratch/vscode");

const SETTINGS = {
  "telemetry.telemetryLevel": "off",
  "update.mode": "none",
  "workbench.enableExperiments": false,
  "extensions.autoCheckUpdates": false,
  "extensions.ignoreRecommendations": true,
  "chat.disableAIFeatures": true,
  "typescript.disableAutomaticTypeAcquisition": true,
  "js/ts.tsserver.automaticTypeAcquisition.enabled": false,
  "npm.fetchOnlinePackageInfo": false,
  "json.schemaDownload.enable": false,
  "remote.autoForwardPorts": false,
  "git.enabled": false,
  "workbench.startupEditor": "none",
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "files.autoSave": "off",
  "editor.minimap.enabled": false,
  // The terminal's text is then in the page.
  "terminal.integrated.gpuAcceleration": "off",
  "terminal.integrated.shellIntegration.enabled": false,
};

/** It takes 800 MB, so it is not among the dev dependencies. Its native modules come built. */
export function installVsCode() {
  const done = path.join(HOME, "installed");
  if (fs.existsSync(done)) return;
  const install = (cwd: string, ...args: string[]) =>
    execFileSync(
      "npm",
      ["install", "--ignore-scripts", "--no-audit", "--no-fund", "--loglevel=error", ...args],
      { cwd },
    );
  fs.mkdirSync(HOME, { recursive: true });
  fs.writeFileSync(path.join(HOME, "package.json"), '{ "private": true }\n');
  install(HOME, `${NODE}@24`, `code-server@${VERSION}`);
  const editor = path.join(HOME, "node_modules/code-server/lib/vscode");
  for (const folder of [editor, path.join(editor, "extensions")]) install(folder, "--omit=dev");
  fs.rmSync(path.join(editor, "extensions/copilot"), { recursive: true, force: true });
  fs.writeFileSync(done, "");
}

/** One window on a project. It is closed when the current test ends. */
export class VsCode {
  readonly page: Page;

  static async open(project: Scratch, options: { vsix?: string; settings?: object } = {}) {
    const home = project.path("../vscode");
    project.write({ "../vscode/data/User/settings.json": { ...SETTINGS, ...options.settings } });
    fs.mkdirSync(project.path("../tmp"), { recursive: true });
    const start = (...args: string[]) =>
      new Process(
        [
          path.join(HOME, "node_modules/code-server/out/node/entry.js"),
          ...["--bind-addr", "127.0.0.1:0", "--auth", "none", "--disable-proxy"],
          ...["--disable-telemetry", "--disable-update-check", "--disable-workspace-trust"],
          ...["--user-data-dir", `${home}/data`, "--extensions-dir", `${home}/extensions`, ...args],
        ],
        {
          command: path.join(HOME, "node_modules", NODE, "bin/node"),
          cwd: project.root,
          env: {
            XDG_CONFIG_HOME: home,
            XDG_DATA_HOME: home,
            EXTENSIONS_GALLERY: "{}",
            TMPDIR: project.path("../tmp"),
            SHELL: "/bin/sh",
            PS1: "$ ",
          },
        },
      );
    if (options.vsix) {
      const { stdout } = await start("--install-extension", options.vsix).finish();
      expect(stdout).toContain("successfully installed");
    }
    const server = start();
    const url = await eventually(() => /http:\/\/127\.0\.0\.1:\d+/.exec(server.stdout)![0]);
    const browser = await launchChromium();
    const page = await browser.newPage({ viewport: { width: 1280, height: 760 } });
    const code = new VsCode(page);
    onTestFinished(async ({ task }) => {
      if (task.result?.state === "fail") await code.screenshot(`failed ${task.id}`).catch(() => {});
      const started = descendantsOf(server.child.pid!);
      await browser.close();
      for (const pid of started) kill(pid);
    });
    page.setDefaultTimeout(60_000);
    await page.goto(`${url}/?folder=${encodeURIComponent(project.root)}`);
    await page.locator(".explorer-folders-view .monaco-list-row").first().waitFor();
    return code;
  }

  private constructor(page: Page) {
    this.page = page;
  }

  /** The text of the elements that match, with the no-break spaces of VS Code's lists made plain. */
  async text(selector: string) {
    return (await this.page.locator(selector).allInnerTexts()).join("\n").replaceAll("\u00a0", " ");
  }

  shows(selector: string, expected: string | RegExp) {
    return eventually(async () => expect(await this.text(selector)).toMatch(expected));
  }

  /** Types into Quick Open, and takes the first row once that is the wanted one. */
  async pick(typed: string, label: string) {
    const input = this.page.locator(".quick-input-box input");
    await eventually(async () => {
      if (!(await input.isVisible())) await this.page.keyboard.press("F1");
      // A command of an extension that is still starting is not listed yet.
      await input.fill("", { timeout: 2000 });
      await input.fill(typed, { timeout: 2000 });
      const row = this.page.locator(".quick-input-list .monaco-list-row.focused", {
        hasText: label,
      });
      await row.waitFor({ timeout: 3000 });
    });
    await this.page.keyboard.press("Enter");
  }

  command(title: string) {
    return this.pick(`>${title}`, title);
  }

  async goTo(file: string, line: number) {
    const name = path.basename(file);
    await this.pick(`${file}:${line}`, name);
    await this.page.locator(`.tab.active[data-resource-name="${name}"]`).waitFor();
    await this.shows("#status\\.editor\\.selection", `Ln ${line},`);
  }

  /** Types a text in the place of a line, and does not save. */
  async replaceLine(file: string, line: number, text: string) {
    await this.goTo(file, line);
    await this.page.keyboard.press("End");
    await this.page.keyboard.press("Shift+Home");
    await this.page.keyboard.insertText(text);
    await this.page.keyboard.press("Escape");
  }

  async save() {
    await this.page.keyboard.press("Control+s");
    await this.page.locator(".tab.active.dirty").waitFor({ state: "detached" });
  }

  /** What extensions have written after the ends of lines, as `line: text`. */
  lineNotes(): Promise<string[]> {
    return this.page.evaluate(() => {
      const top = (element: Element) => Math.round(element.getBoundingClientRect().top);
      const numbers = [...document.querySelectorAll(".editor-instance .line-numbers")];
      return [...document.querySelectorAll(".editor-instance .view-line span span")].flatMap(
        (span) => {
          const { content } = getComputedStyle(span, "::after");
          const number = numbers.find((each) => top(each) === top(span.closest(".view-line")!));
          return content.length > 4 && content.startsWith('"')
            ? `${number?.textContent}: ${content.slice(1, -1)}`
            : [];
        },
      );
    });
  }

  /** For people to look at. Nothing compares them. */
  async screenshot(name: string) {
    await this.page.screenshot({ path: path.join(SCREENSHOTS, `${name}.png`) });
  }
}

/** VS Code's terminals and debuggers are in process groups of their own. */
function descendantsOf(pid: number): number[] {
  const rows = execFileSync("ps", ["-A", "-o", "pid=,ppid="], { encoding: "utf8" })
    .trim()
    .split("\n")
    .map((row) => row.trim().split(/\s+/).map(Number));
  const below = (parent: number): number[] =>
    rows.filter((row) => row[1] === parent).flatMap(([child]) => [child, ...below(child)]);
  return below(pid);
}

function kill(pid: number) {
  try {
    process.kill(pid, "SIGKILL");
  } catch {
    // It has ended with its parent.
  }
}
