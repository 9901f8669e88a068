import assert from "node:assert/strict";
import { once } from "node:events";
import { CLI, node } from "../harness/commands.js";
import { outputOf, Project } from "../harness/project.js";
import { builtFile, RELEASED } from "../harness/released.js";
import { interleave } from "../harness/samples.js";
import { nodeFlags, sized } from "../harness/settings.js";
import { assertCompiled, Editor } from "../inputs/editor.js";
import { realFiles, sourcesOf } from "../inputs/packages.js";
import { Random } from "../inputs/random.js";

const EDITS = sized(10_000, 40);
/** The files being worked on. All have been edited by the first reading of the heap. */
const FILES = sized(50, 2);
const READINGS = 20;
/** Two watchers with the same code can differ by a fifth, in what V8's optimiser leaves allocated. */
const PROCESSES = sized(3, 1);
const MB = 2 ** 20;

const name = sized("effect", "rxjs");

/** Gives the resident sizes, and what survives a collection early and at the end. */
async function edit(cli) {
  const project = new Project(sourcesOf(name));
  const sources = new Random().sample(realFiles(name, 0), FILES);
  const editors = sources.map((source) => new Editor(source));
  const probe = new URL("../programs/memory-probe.js", import.meta.url).href;
  const command = node(...nodeFlags, "--expose-gc", "--import", probe, cli, "watch", "--json");
  const daemon = project.start(command, { ipc: true });
  assert.equal((await daemon.event("ready")).errors, 0);

  const read = async (what) => {
    daemon.process.send(what);
    return (await once(daemon.process, "message"))[0] / MB;
  };
  const save = async (file, text, step) => {
    project.write({ [file]: text });
    assertCompiled((await daemon.event("update")).compiled, step);
    assert.equal(project.read(outputOf(file)).includes(step.marker), text === step.text);
  };

  const resident = [await read("resident")];
  let early;
  // Every second edit undoes the one before, so any growth is the daemon's and not the project's.
  for (let done = 2; done <= EDITS; done += 2) {
    const { file, text } = sources[(done / 2) % FILES];
    const [step] = editors[(done / 2) % FILES].bodyEdits(1);
    await save(file, step.text, step);
    await save(file, text, step);
    if (done % (EDITS / READINGS) === 0) resident.push(await read("resident"));
    if (done === EDITS / 10) early = await read("live");
  }
  const late = await read("live");
  await daemon.stop();
  return { resident, early, late };
}

export default async function* () {
  // One at a time: with no free core, V8's optimising jobs queue up, and their memory stays resident.
  const { ours, older } = await interleave(
    { ours: () => edit(CLI), older: () => edit(builtFile(RELEASED, "cli/main.js")) },
    { rounds: PROCESSES },
  );
  const all = (runs, reading) => runs.flatMap((run) => run[reading]);
  const edits = (count) => `${count.toLocaleString("en")} edits`;
  const input = `${name}, over ${edits(EDITS)}`;
  yield {
    measure: "memory",
    input,
    srcd: all(ours, "resident"),
    against: { [RELEASED]: all(older, "resident") },
  };
  yield {
    measure: "memoryGrowth",
    input: `${name}, after ${edits(EDITS)}`,
    srcd: all(ours, "late"),
    against: { [`after ${edits(EDITS / 10)}`]: all(ours, "early"), [RELEASED]: all(older, "late") },
  };
}
