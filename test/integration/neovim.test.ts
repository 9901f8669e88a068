import path from "node:path";
import { expect, test } from "vitest";
import { project } from "../support/daemon.js";
import { Process, REPO, type Scratch } from "../support/project.js";

const BROKEN = `import { src } from "srcd";
export function where() {
  return ["😀", src() +];
}
`;

/** Runs a session of neovim.lua on src/a.ts, and gives what it saw. */
async function inNeovim(scratch: Scratch, name: string) {
  scratch.link("srcd");
  const setUp = path.join(REPO, "editors/neovim/srcd.lua");
  const session = path.join(REPO, "test/integration/neovim.lua");
  const home = scratch.path("../home");
  const { status, stdout } = await new Process(
    ["--headless", "-n", "-i", "NONE", "-u", setUp, "src/a.ts", "-S", session],
    {
      command: process.env.NVIM_PATH ?? "nvim",
      cwd: scratch.root,
      env: {
        SESSION: name,
        XDG_CONFIG_HOME: home,
        XDG_CACHE_HOME: home,
        XDG_STATE_HOME: home,
        XDG_DATA_HOME: home,
      },
    },
  ).finish();

  expect(status).toBe(0);
  return JSON.parse(stdout);
}

test("Neovim shows a diagnostic, sees it go with the fix, and gets a hover", async () => {
  const scratch = project({ "src/a.ts": BROKEN });
  const seen = await inNeovim(scratch, "edit");
  // Neovim counts columns in bytes.
  const col = Buffer.byteLength('  return ["😀", src() +');
  expect(seen).toMatchObject({
    before: [{ lnum: 2, col, source: "srcd", message: "Expression expected." }],
    line: '  return ["😀", src() ];',
  });
  expect(seen.hover.join("\n")).toMatch(/where at 3:1[^]*__srcd\[0\] = src\/a\.ts:4:17/);
  expect(scratch.read("src/a.ts")).toBe(BROKEN);
});

test("Neovim is told that a save will restart the program, and it does", async () => {
  const scratch = project({ "src/a.ts": "export {};\nsetInterval(() => {}, 1000);\n" });
  const watch = scratch.start("watch", "--json", "src/a.ts");
  await watch.next("ready");
  const seen = await inNeovim(scratch, "forecast");
  const { reason } = await watch.next("restart");
  expect(seen).toMatchObject({
    before: [{ lnum: 1, code: "restart", message: `Saving will restart the program: ${reason}` }],
  });
});
