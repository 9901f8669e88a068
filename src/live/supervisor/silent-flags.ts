import { readFileSync } from "node:fs";
import { parseEnv } from "node:util";

/** Node's flags that do nothing before srcd's own code runs: no output, port, file or user's code. */
const SILENT_FLAG =
  /^(?:-C|--(?:conditions|disable-warning|dns-result-order|enable-source-maps|env-file(?:-if-exists)?|expose[-_]gc|import|max[-_][\w-]+[-_]size|no-[\w-]+|stack[-_]trace[-_]limit|title|trace-(?:deprecation|uncaught|warnings)|unhandled-rejections|use-\w+-ca))(?:=|$)/;

/** Whether a process can be started ahead of need with no one the wiser. */
export function canWait(nodeFlags: string[], nodeOptions: string = ""): boolean {
  const inherited = nodeOptions.split(/\s+/).map((flag) => flag.replace(/^"/, ""));
  // What NODE_OPTIONS imports runs before srcd's own module does.
  if (inherited.some((flag) => flag.startsWith("--import"))) return false;
  return [...nodeFlags, ...inherited].every(
    (flag) => !flag.startsWith("-") || SILENT_FLAG.test(flag),
  );
}

/** The NODE_OPTIONS of a program that is started with these `--env-file`s. */
export function nodeOptionsWith(envFiles: string[]): string {
  const inFiles = envFiles.flatMap((file) => {
    try {
      return (parseEnv(readFileSync(file, "utf8")) as NodeJS.ProcessEnv)["NODE_OPTIONS"] ?? [];
    } catch {
      return []; // Node will report it.
    }
  });
  return process.env["NODE_OPTIONS"] ?? inFiles.at(-1) ?? "";
}
