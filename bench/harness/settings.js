import path from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";

export const REPO = fileURLToPath(new URL("../..", import.meta.url));
export const BENCH = path.join(REPO, "bench");
export const RESULTS = path.join(REPO, ".scratch/bench");

/** Each has a file in groups/. */
export const GROUPS = {
  large: "edits in real files of 5,000 lines or more",
  medium: "edits in real files of 500 to 1,000 lines",
  scale: "edits in generated files of 1,000 to 100,000 lines",
  nested: "edits in one function or class of 100,000 lines",
  dialects: "edits in TSX, decorated and CommonJS files",
  ablation: "a move, with lines in the table and baked into bodies",
  save: "save to output on disk",
  first: "the first save after a start",
  files: "a save among 100 and 10,000 files",
  live: "save to new behaviour in a running program",
  forecast: "a keystroke to the note that saving will restart",
  starts: "starts and restarts of four programs",
  server: "starts and restarts of a large server",
  replay: "real changes, saved into a running program",
  overhead: "zod's parsing, live and built",
  serving: "a server under load, live and built",
  build: "whole builds of effect",
  run: "starting an unchanged program",
  memory: "the daemon's memory over 10,000 edits",
  locations: "the cost of a location at run time",
};

const USAGE = `Usage: npm run bench -- [group…] [--smoke] [--cpu-prof] [--publish]
${Object.entries(GROUPS)
  .map(([name, about]) => `  ${name.padEnd(10)} ${about}`)
  .join("\n")}`;

function readCommandLine() {
  const flag = { type: "boolean", default: false };
  const { values, positionals } = parseArgs({
    options: { smoke: flag, "cpu-prof": flag, publish: flag, help: flag },
    allowPositionals: true,
  });
  const unknown = positionals.find((name) => !Object.hasOwn(GROUPS, name));
  if (unknown) throw new Error(`There is no group named ${JSON.stringify(unknown)}.`);
  if (values.publish && (values.smoke || values["cpu-prof"] || positionals.length > 0))
    throw new Error("--publish needs a whole run, at full size and without the profiler.");
  return [values, positionals.length > 0 ? positionals : Object.keys(GROUPS)];
}

function commandLine() {
  try {
    const result = readCommandLine();
    if (!result[0].help) return result;
    console.log(USAGE);
    process.exit(0);
  } catch (error) {
    console.error(`${error.message}\n${USAGE}`);
    process.exit(2);
  }
}

export const [options, selected] = commandLine();

/** For the processes in which srcd does its work. */
export const nodeFlags = options["cpu-prof"]
  ? ["--cpu-prof", `--cpu-prof-dir=${path.join(RESULTS, "profiles")}`]
  : [];

/** Every size and count is given twice: for a full run, and for `--smoke`. */
export const sized = (full, smoke) => (options.smoke ? smoke : full);
