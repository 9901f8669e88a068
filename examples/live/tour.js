// What `npm start` runs. It works on a scratch copy of this folder, and ends by itself.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";

const here = fileURLToPath(new URL(".", import.meta.url));
const cli = join(here, "../../dist/cli/main.js");
const cwd = mkdtempSync(join(tmpdir(), "srcd-tour-"));
const say = (text) => console.log(`  ${text.trimEnd()}`);

function linesOf(stream) {
  const lines = createInterface({ input: stream })[Symbol.asyncIterator]();
  return async () => (await lines.next()).value;
}

function edit(...changes) {
  const file = join(cwd, "src/greet.ts");
  const change = (text, [from, to]) => text.replace(from, () => to);
  writeFileSync(file, changes.reduce(change, readFileSync(file, "utf8")));
}

async function tour() {
  const node = (args, input) =>
    execFileSync(process.execPath, args, { cwd, input, encoding: "utf8" });
  console.log("$ srcd build && echo Ada | node dist/main.js");
  say(node([cli, "build", "--no-cache"]));
  say(node(["dist/main.js"], "Ada\n"));

  console.log("\n$ srcd watch src/main.ts");
  const srcd = spawn(process.execPath, [cli, "watch", "--json", "src/main.ts"], { cwd });
  const [nextLine, nextEvent] = [linesOf(srcd.stdout), linesOf(srcd.stderr)];
  const greet = async (name) => {
    srcd.stdin.write(`${name}\n`);
    say(await nextLine());
  };
  const expectEvent = async (kind) => {
    const line = await nextEvent();
    if (!line?.startsWith(`{"event":"${kind}"`)) throw new Error(`Expected ${kind}, got: ${line}`);
    return JSON.parse(line);
  };
  const report = async () => {
    const { compiled, moved, ms } = await expectEvent("update");
    await expectEvent("patch");
    say(`srcd: compiled ${compiled.join(", ") || "nothing"}, moved ${moved}, in ${ms} ms`);
  };
  const reportRun = async () => say(`srcd: ran ${(await expectEvent("ran")).functions.join(", ")}`);

  try {
    await expectEvent("ready");
    await greet("Ada");

    console.log("\nTwo lines are added above greet(). Its location moves, and nothing compiles:");
    edit(["export class", "// Says hello.\n// Counts, too.\nexport class"]);
    await report();
    await greet("Grace");

    console.log("\nThe body of greet() is edited. It alone compiles, and the count goes on:");
    edit(["Hello", "Welcome back"]);
    await report();
    await greet("Ada");
    await reportRun();

    console.log("\nAn import and a method are added. The same object takes them, with no restart:");
    edit(
      ["\n", '\nimport { loud } from "./loud.js";\n'],
      ["  greet(", "  hail(name: string): string {\n    return loud(name);\n  }\n\n  greet("],
      ["${name}", "${this.hail(name)}"],
    );
    await report();
    await greet("Grace");
    await reportRun();
  } finally {
    srcd.kill();
    await once(srcd, "close");
  }
}

try {
  for (const name of ["package.json", "src"])
    cpSync(join(here, name), join(cwd, name), { recursive: true });
  await tour();
} finally {
  rmSync(cwd, { recursive: true, force: true });
}
