// Real code: the sources that three of the root's dev dependencies ship.
import fs from "node:fs";
import path from "node:path";
import { REPO } from "../harness/settings.js";
import { Editor } from "./editor.js";

/** With fewer, a file is a list of types or re-exports, and its edits would all fall in one place. */
const MIN_FUNCTIONS = 10;

export const PACKAGES = ["zod", "rxjs", "effect"];

export const countLines = (text) => text.trimEnd().split("\n").length;

export const describe = (name, text) => `${name}, ${countLines(text).toLocaleString("en")} lines`;

/** Texts by path, such as `src/index.ts`, without tests. */
export function sourcesOf(name, folder = "src") {
  return sourcesIn(path.join(REPO, "node_modules", name), folder);
}

export function sourcesIn(root, folder = "src") {
  const files = fs
    .readdirSync(path.join(root, folder), { recursive: true })
    .map((file) => `${folder}/${file.replaceAll(path.sep, "/")}`)
    .filter(
      (file) => file.endsWith(".ts") && !/\/(_*tests_*|benchmarks)\/|\.(d|test)\.ts$/.test(file),
    );
  return Object.fromEntries(
    files.sort().map((file) => [file, fs.readFileSync(path.join(root, file), "utf8")]),
  );
}

export function realFile(name, file, text = sourcesOf(name, path.posix.dirname(file))[file]) {
  return { file, text, input: describe(`${name} ${file.slice("src/".length)}`, text) };
}

/** Every file of a package whose length is in a range, and that has functions to edit. */
export function realFiles(name, minLines, maxLines = Infinity) {
  return Object.entries(sourcesOf(name))
    .filter(([, text]) => countLines(text) >= minLines && countLines(text) <= maxLines)
    .map(([file, text]) => realFile(name, file, text))
    .filter((source) => new Editor(source).functions.length >= MIN_FUNCTIONS);
}
