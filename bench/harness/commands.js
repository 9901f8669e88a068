// Native tools are started directly, without the Node script that their packages put in front.
import fs from "node:fs";
import module from "node:module";
import path from "node:path";
import url from "node:url";
import findTsc7 from "../node_modules/typescript-7/lib/getExePath.js";
import { builtFile, RELEASED } from "./released.js";
import { nodeFlags, REPO } from "./settings.js";

const { resolve } = module.createRequire(import.meta.url);
const esbuildPackage = `@esbuild/${process.platform}-${process.arch}`;

export const CLI = path.join(REPO, "dist/cli/main.js");
export const node = (...args) => [process.execPath, ...args];
export const srcd = (...args) => node(...nodeFlags, CLI, ...args);
export const released = (...args) => node(builtFile(RELEASED, "cli/main.js"), ...args);
export const bun = (...args) => [
  resolve("bun/bin/bun.exe"),
  "--no-install",
  "--no-clear-screen",
  ...args,
];
export const tsc6 = (...args) =>
  node(path.join(REPO, "node_modules/typescript/lib/tsc.js"), "--noCheck", ...args);
export const tsc7 = (...args) => [findTsc7({ fs, module, path, url }), "--noCheck", ...args];
export const tsx = (...args) => node(resolve("tsx/cli"), ...args);
export const esbuild = (...args) => [
  resolve(`${esbuildPackage}/${process.platform === "win32" ? "esbuild.exe" : "bin/esbuild"}`),
  ...args,
];

const importing = (file) => (entry) => node("--import", url.pathToFileURL(file).href, entry);
export const withSrcd = importing(path.join(REPO, "dist/register.js"));
export const withReleased = importing(builtFile(RELEASED, "register.js"));
export const withTsx = importing(resolve("tsx"));
/** Node erases types by itself from 22.18 on. */
export const nodeWatch = (entry) =>
  process.features.typescript && node("--watch", "--watch-preserve-output", "--no-warnings", entry);
export const withDynohot = importing(resolve("dynohot/register"));
