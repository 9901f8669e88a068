import fs from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { stopAll } from "../harness/child.js";
import * as commands from "../harness/commands.js";
import { PEERS } from "../harness/peers.js";
import { program, Project } from "../harness/project.js";
import { RELEASED } from "../harness/released.js";
import { interleave, pooled } from "../harness/samples.js";
import { sized } from "../harness/settings.js";
import { PAUSE_MS } from "../harness/watchers.js";
import { assertCompiled, Editor } from "../inputs/editor.js";
import { generate } from "../inputs/generated.js";
import { PROGRAMS, STARTED } from "../inputs/programs.js";

/** With no `pairs`, no rounds are added: more processes settle a close row better. */
const SCHEDULE = sized({ rounds: 40, warmUp: 3, pairs: [] }, { rounds: 1, warmUp: 0, pairs: [] });
const SAVES = SCHEDULE.warmUp + SCHEDULE.rounds;
/** On busy cores, two processes with the same code can differ by a fifth for as long as they run. */
const PROCESSES = sized(6, 1);
const ENTRY = "src/main.ts";
/** For srcd's idle work after a start. */
const SETTLING_MS = sized(3000, 0);
/** For its idle work after a patch, which would otherwise slow the next contender's turn. */
const AFTER_PATCH_MS = sized(300, 0);

/** A restart would print the marker too, but would not say this. */
async function patched(child, step) {
  assertCompiled((await child.event("patch")).functions, step);
  await sleep(AFTER_PATCH_MS);
}

const TOOLS = {
  srcd: { command: commands.srcd("watch", "--json", ENTRY), finished: patched },
  // It has no compiler of its own, so it gets JavaScript whose types were erased off the clock.
  dynohot: { command: commands.withDynohot("src/main.js"), isJavaScript: true },
  "tsx watch": { command: commands.tsx("watch", "--clear-screen=false", ENTRY) },
  "bun --hot": { command: commands.bun("--hot", ENTRY) },
  "bun --watch": { command: commands.bun("--watch", ENTRY) },
  "node --watch": { command: commands.nodeWatch(ENTRY) },
  [RELEASED]: { command: commands.released("watch", "--json", ENTRY), finished: patched },
};

/** The check that a save causes is waited for off the clock, so that it slows no other's turn. */
const CHECKED = {
  command: commands.srcd("watch", "--json", "--check", ENTRY),
  started: (child) => child.event("check"),
  finished: (child, step) => patched(child, step).then(() => child.event("check")),
};

const erased = (text) => PEERS.oxc("any.ts", text).code.replaceAll("generated.ts", "generated.js");

/** A program that calls each function of a generated module, and edits to any of those. */
function ticker() {
  const source = generate(sized(3000, 100));
  return {
    input: source.input,
    files: { [ENTRY]: program("ticker.ts"), [source.file]: source.text },
    options: { rewriteRelativeImportExtensions: true },
    file: source.file,
    steps: new Editor(source).bodyEdits(SAVES),
  };
}

/** The server of the `starts` group, and edits to a method of one of its services. */
function server() {
  const input = "NestJS server";
  const { files, options } = PROGRAMS[input]();
  const file = "src/r0/service.ts";
  const steps = Array.from({ length: SAVES }, (_, index) => {
    const marker = `edit-${index}-`;
    return { marker, name: "all", text: files[file].replace("all() {", `$& mark("${marker}");`) };
  });
  const entry =
    'import { Service0 } from "./r0/service.js";\n' +
    files[ENTRY].replace(STARTED(0), "poll(app)") +
    program("polling.ts");
  return { input, files: { ...files, [ENTRY]: entry }, options, file, steps };
}

async function start({ command, isJavaScript, started, finished }, { files, options, file }) {
  const named = (name) => (isJavaScript ? name.replace(/\.ts$/, ".js") : name);
  const prepare = (text) => Buffer.from(isJavaScript ? erased(text) : text);
  const prepared = Object.entries(files).map(([name, text]) => [named(name), prepare(text)]);
  const project = new Project(Object.fromEntries(prepared), options).withPackages();
  const child = project.start(command);
  await child.line("ticking");
  await started?.(child);
  return async (step) => {
    const bytes = prepare(step.text);
    await sleep(PAUSE_MS);
    const savedAt = performance.now();
    fs.writeFileSync(project.path(named(file)), bytes);
    const { at } = await child.line(step.marker);
    await finished?.(child, step);
    return at - savedAt;
  };
}

/** Every program is busy while it runs, so these end before the next ones start. */
async function samplesOfOneStart(tools, subject) {
  const contenders = {};
  for (const [name, tool] of tools) {
    const save = await start(tool, subject);
    contenders[name] = (round) => save(subject.steps[round + SCHEDULE.warmUp]);
  }
  await sleep(SETTLING_MS);
  const samples = await interleave(contenders, SCHEDULE);
  await stopAll();
  return samples;
}

/** Every second time, the tools start in the opposite order. */
async function compare(tools, subject) {
  const available = Object.entries(tools).filter(([, tool]) => tool.command);
  const { srcd, ...against } = await pooled(PROCESSES, (index) =>
    samplesOfOneStart(index % 2 ? available.toReversed() : available, subject),
  );
  return { input: subject.input, srcd, against };
}

const toolsNamed = (...names) =>
  Object.fromEntries(["srcd", ...names].map((name) => [name, TOOLS[name]]));

export default async function* () {
  // More than three such programs at once would keep each other waiting for a core.
  yield { measure: "live", ...(await compare(toolsNamed("dynohot", "tsx watch"), ticker())) };
  const others = toolsNamed("node --watch", RELEASED);
  yield { measure: "liveOthers", ...(await compare(others, ticker())) };
  const onBun = toolsNamed("bun --hot", "bun --watch", RELEASED);
  yield { measure: "liveServer", ...(await compare(onBun, server())) };
  const checked = { srcd: CHECKED, without: TOOLS.srcd };
  yield { measure: "liveChecked", ...(await compare(checked, ticker())) };
}
