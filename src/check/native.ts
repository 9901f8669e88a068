// TypeScript 7 and later. It starts in milliseconds, so each check is a run of its command line.
import { spawn, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import module from "node:module";
import path from "node:path";
import { text } from "node:stream/consumers";
import url from "node:url";
import { absolute } from "../project/paths.js";
import type { Tsc, TscResult } from "./tsc.js";

/** Whatever a tsconfig says, the output is just what `parseOutput` reads. */
const OUTPUT_FLAGS = [
  "--listFiles",
  "--listEmittedFiles",
  ...["pretty", "explainFiles", "traceResolution", "diagnostics", "extendedDiagnostics"].flatMap(
    (name) => [`--${name}`, "false"],
  ),
];

/** The binary itself if it can be found: to end the script that launches it would leave it running. */
export async function nativeCommand(folder: string): Promise<string[]> {
  try {
    const finder = await import(url.pathToFileURL(`${folder}/lib/getExePath.js`).href);
    return [finder.default({ fs, module, path, url })];
  } catch {
    return [process.execPath, `${folder}/bin/tsc`];
  }
}

export class NativeTsc implements Tsc {
  readonly #command: string[];
  #child: ChildProcess | undefined;

  constructor(command: string[]) {
    this.#command = command;
  }

  async run(_name: string, args: string[]): Promise<TscResult> {
    const [file, ...rest] = [...this.#command, ...args, ...OUTPUT_FLAGS];
    const child = spawn(file!, rest, { stdio: ["ignore", "pipe", "pipe"], windowsHide: true });
    this.#child = child;
    const [stdout, stderr, [code, signal]] = await Promise.all([
      text(child.stdout),
      text(child.stderr),
      once(child, "close"),
    ]);
    const result = parseOutput(stdout);
    if (code === 0 || (result.diagnostics.length > 0 && !signal && stderr === "")) return result;
    const cause = /^(?:\w*Error|panic|fatal error): (.*)/m.exec(stderr)?.[1];
    throw new Error(cause ?? `tsc ended with ${signal ?? `status ${code}`}`);
  }

  stop(): void {
    this.#child?.kill("SIGKILL");
  }
}

const DIAGNOSTIC = /^(?:(\S.*?)\((\d+),(\d+)\): )?error TS(\d+): (.*)$/s;
const WRITTEN = "TSFILE: ";

/** Diagnostics come first, each with any further lines of its message, and then the lists of files. */
function parseOutput(output: string): TscResult {
  const result: TscResult = { diagnostics: [], read: [], written: [] };
  for (const line of output.split(/\r?\n/)) {
    const [, file, row, column, code, message] = DIAGNOSTIC.exec(line) ?? [];
    if (code) {
      const at = file && { file: absolute(file), line: Number(row), column: Number(column) };
      result.diagnostics.push({ at: at || undefined, code: Number(code), lines: [message!] });
    } else if (line.startsWith(WRITTEN)) result.written.push(absolute(line.slice(WRITTEN.length)));
    else if (path.isAbsolute(line)) result.read.push(absolute(line));
    else if (line !== "") result.diagnostics.at(-1)?.lines.push(line);
  }
  return result;
}
