// A workspace as pnpm lays it out: each package sees only its own dependencies, through links.
import { execFileSync } from "node:child_process";
import path from "node:path";
import { expect, test } from "vitest";
import { installed } from "../support/installed.js";
import { CLI, eventually, Process, Scratch } from "../support/project.js";
import { printed } from "../support/running.js";
import { tscConfig } from "../support/tsconfig-oracle.js";
import { readTsconfig } from "../../dist/project/tsconfig.js";

const manifest = (name: string, uses: string[], more: object = {}) => ({
  name: `@acme/${name}`,
  type: "module",
  dependencies: Object.fromEntries(uses.map((each) => [`@acme/${each}`, "workspace:*"])),
  ...more,
});

const greeting = (text: string) => `import { callerSrc } from "srcd";
export const greet = (at = callerSrc()): string => "${text} " + at.module + " " + at.line;`;

test("build, run and watch work in a pnpm workspace", async () => {
  const extending = { extends: "@acme/config/node.json", include: ["src"] };
  const scratch = new Scratch({
    "package.json": { private: true },
    "pnpm-workspace.yaml": "packages: [packages/*]",
    "packages/base/package.json": manifest("base", []),
    "packages/base/tsconfig.json": { compilerOptions: { target: "es2022", module: "nodenext" } },
    "packages/config/package.json": manifest("config", ["base"]),
    "packages/config/node.json": {
      extends: "@acme/base",
      compilerOptions: { outDir: "${configDir}/dist", paths: { shared: ["../shared.ts"] } },
    },
    "packages/shared.ts": `console.log("shared" as string);`,
    "packages/lib/package.json": manifest("lib", ["config"], { exports: "./dist/index.js" }),
    "packages/lib/tsconfig.json": extending,
    "packages/lib/src/index.ts": greeting("hello"),
    "packages/app/package.json": manifest("app", ["config", "lib"]),
    "packages/app/tsconfig.json": { ...extending, references: [{ path: "../lib" }] },
    "packages/app/alias.ts": `import "shared";`,
    "packages/app/src/main.ts": `import { greet } from "@acme/lib";
      const say = () => console.log(greet());
      say();
      process.stdin.on("data", say);`,
  });
  const pnpm = path.join(installed("pnpm@10.34.10"), "pnpm/bin/pnpm.cjs");
  const flags = [
    "--offline",
    "--store-dir",
    scratch.path(".store"),
    "--config.update-notifier=false",
  ];
  execFileSync(process.execPath, [pnpm, "install", ...flags], { cwd: scratch.root });
  const start = (...args: string[]) => new Process(args, { cwd: scratch.path("packages/app") });
  const output = async (...args: string[]) => printed(await start(...args).finish());

  const config = scratch.path("packages/app/tsconfig.json");
  expect(readTsconfig(config).options).toEqual({ ...tscConfig(config).options });
  expect(await output(CLI, "run", "alias.ts")).toBe("shared");
  expect(await output(CLI, "run", "src/main.ts")).toBe("hello @acme/app 2");
  await output(CLI, "build");
  expect(await output("dist/main.js")).toBe("hello @acme/app 2");

  const live = start(CLI, "watch", "--json", "src/main.ts");
  await eventually(() => expect(live.stdout).toContain("hello @acme/app 2"));
  scratch.write({ "packages/lib/src/index.ts": greeting("welcome") });
  await eventually(() => {
    live.child.stdin.write("\n");
    expect(live.stdout).toContain("welcome @acme/app 2");
  });
  await live.kill();
});
