// Runs this folder's tests on Windows' own Node: under Wine, unless this is Windows. They use
// `node:test`, since Vitest's native parts are installed only for the system that runs npm.
// Usage: node test/windows/main.js [version...]
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { nodeBinary } from "../support/node-binary.js";

/** One for each kind of loader hook. Node 24 needs a later Wine than Debian 12 has. */
const VERSIONS = ["20.20.0", "22.22.2"];

/** For each file. It only catches a hang. */
const LIMIT = "--test-timeout=420000";

const root = path.join(import.meta.dirname, "../..");
const cache = path.join(root, "node_modules/.cache");
const files = fs.readdirSync(import.meta.dirname).filter((name) => name.endsWith(".test.js"));
const args = ["--test", "--test-reporter=spec", "--test-concurrency=2", LIMIT, ...files];

const run = (command, ...rest) => execFileSync(command, rest, { stdio: "inherit" });
const has = (command) => !spawnSync(command, ["--version"]).error;

function installWine() {
  if (has("wine")) return;
  if (!has("apt-get")) throw new Error("Install Wine, so that `wine` is on the PATH.");
  const asRoot = [...(process.getuid() === 0 ? [] : ["sudo"]), "env"];
  const apt = (...rest) => run(...asRoot, "DEBIAN_FRONTEND=noninteractive", "apt-get", ...rest);
  apt("update");
  apt("install", "--yes", "--no-install-recommends", "wine", "wine64");
}

/** Wine cannot hand Node a Unix pipe, so the output goes to a file, which is shown as it grows. */
async function underWine(binary, env) {
  const log = path.join(cache, "windows.log");
  const [output, input] = [fs.openSync(log, "w"), fs.openSync(log, "r")];
  const show = () => process.stdout.write(fs.readFileSync(input));
  const timer = setInterval(show, 500);
  const stdio = ["ignore", output, output];
  const wine = spawn("wine", [binary, ...args], { cwd: import.meta.dirname, env, stdio });
  const [status] = await once(wine, "exit");
  clearInterval(timer);
  show();
  // Wine may lose the status of a process that crashes.
  return status === 0 && / fail 0$/m.test(fs.readFileSync(log, "utf8"));
}

if (process.platform === "win32") {
  execFileSync(process.execPath, args, { cwd: import.meta.dirname, stdio: "inherit" });
} else {
  installWine();
  const env = {
    ...process.env,
    WINEPREFIX: path.join(cache, "wine"),
    WINEDEBUG: "-all",
    // Wine would offer to download a browser engine and .NET, and would add menu entries.
    WINEDLLOVERRIDES: "mscoree,mshtml,winemenubuilder.exe=",
    NODE_SKIP_PLATFORM_CHECK: "1",
    FORCE_COLOR: "0",
  };
  try {
    for (const version of process.argv.length > 2 ? process.argv.slice(2) : VERSIONS) {
      const binary = nodeBinary(version, { windows: true });
      console.log(`Node ${version} for Windows`);
      if (!(await underWine(binary, env))) process.exitCode = 1;
    }
  } finally {
    // Ends whatever is left in this prefix, and nothing in any other.
    spawnSync("wineserver", ["--kill"], { env });
  }
}
