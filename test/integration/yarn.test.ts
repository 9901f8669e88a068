// A project under Yarn's Plug'n'Play, where srcd and every package stay in archives.
import { execFileSync } from "node:child_process";
import path from "node:path";
import { expect, test } from "vitest";
import { installed } from "../support/installed.js";
import { eventually, Process, REPO, Scratch } from "../support/project.js";

const main = (word: string) => `import ms from "ms";
const greet = (): string => "${word} " + ms("1s");
if (process.argv[2]) process.stdin.on("data", () => console.log(greet()));
else console.log(greet());
`;

test("build, run and watch work under Plug'n'Play", { timeout: 300_000 }, async () => {
  const scratch = new Scratch({ "yarn.lock": "", "src/main.ts": main("hello") });
  const npm = (...args: string[]) => String(execFileSync("npm", args, { cwd: REPO })).trim();
  const packed = npm("pack", "--ignore-scripts", "--silent", "--pack-destination", scratch.root);
  const dependencies = { srcd: `file:./${packed}`, ms: "2.1.3" };
  scratch.write({ "package.json": { name: "app", type: "module", dependencies } });
  const registry = npm("config", "get", "registry");
  const env = {
    YARN_ENABLE_TELEMETRY: "0",
    YARN_ENABLE_IMMUTABLE_INSTALLS: "0",
    YARN_GLOBAL_FOLDER: scratch.path(".global"),
    YARN_NPM_REGISTRY_SERVER: registry,
    YARN_UNSAFE_HTTP_WHITELIST: new URL(registry).hostname,
  };
  const cli = path.join(installed("@yarnpkg/cli-dist@4.11.0"), "@yarnpkg/cli-dist/bin/yarn.js");
  const yarn = (...args: string[]) => new Process([cli, ...args], { cwd: scratch.root, env });
  const greets = { status: 0, stdout: "hello 1000\n" };

  expect(await yarn("install").finish()).toMatchObject({ status: 0 });
  expect(await yarn("srcd", "run", "src/main.ts").finish()).toMatchObject(greets);
  expect(await yarn("srcd", "build").finish()).toMatchObject({ status: 0 });
  expect(await yarn("node", "dist/main.js").finish()).toMatchObject(greets);

  const live = yarn("srcd", "watch", "--json", "src/main.ts", "stay");
  await live.next("ready");
  scratch.write({ "src/main.ts": main("welcome") });
  await live.next("patch");
  live.child.stdin.write("\n");
  await eventually(() => expect(live.stdout).toBe("welcome 1000\n"));
  await live.kill();
});
