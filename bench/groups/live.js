import fs from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { stopAll } from "../harness/child.js";
import * as commands from "../harness/commands.js";
import { PEERS } from "../harness/peers.js";
import { program, Project } from "../harness/project.js";
import { RELEASED } from "../harness/released.js";
import { interleave } from "../harness/samples.js";
import { sized } from "../harness/settings.js";
import { PAUSE_MS } from "../harness/watchers.js";
import { assertCompiled, Editor } from "../inputs/editor.js";
import { generate } from "../inputs/generated.js";

const SCHEDULE = sized({ rounds: 15, warmUp: 3 }, { rounds: 1, warmUp: 0 });

const TOOLS = {
  srcd: {
    command: commands.srcd("watch", "--json", "src/main.ts"),
    // A restart would print the marker too, but would not say this.
    finished: async (child, step) => assertCompiled((await child.event("patch")).functions, step),
  },
  // It has no compiler of its own, so it gets JavaScript whose types were erased off the clock.
  dynohot: { command: commands.withDynohot("src/main.js"), isJavaScript: true },
  "tsx watch": { command: commands.tsx("watch", "--clear-screen=false", "src/main.ts") },
};

const OLDER = { ...TOOLS.srcd, command: commands.released("watch", "--json", "src/main.ts") };

/** The check that a save causes is waited for off the clock, so that it slows no other's turn. */
const CHECKED = {
  command: commands.srcd("watch", "--json", "--check", "src/main.ts"),
  started: (child) => child.event("check"),
  finished: (child, step) => TOOLS.srcd.finished(child, step).then(() => child.event("check")),
};

async function start({ command, isJavaScript, started, finished }, source) {
  const extension = isJavaScript ? "js" : "ts";
  const prepare = (text) => Buffer.from(isJavaScript ? PEERS.oxc("any.ts", text).code : text);
  const file = `src/generated.${extension}`;
  const project = new Project({
    [`src/main.${extension}`]: prepare(program("ticker.ts")),
    [file]: prepare(source.text),
  });
  const child = project.start(command);
  await child.line("ticking");
  await started?.(child);
  return async (step) => {
    const bytes = prepare(step.text);
    await sleep(PAUSE_MS);
    const savedAt = performance.now();
    fs.writeFileSync(project.path(file), bytes);
    const { at } = await child.line(step.marker);
    await finished?.(child, step);
    return at - savedAt;
  };
}

/** Every program is busy while it runs, so those of one comparison end before the next. */
async function compare(tools, source) {
  const steps = new Editor(source).bodyEdits(SCHEDULE.warmUp + SCHEDULE.rounds);
  const contenders = {};
  for (const [name, tool] of Object.entries(tools)) {
    const save = await start(tool, source);
    contenders[name] = (round) => save(steps[round + SCHEDULE.warmUp]);
  }
  const { srcd, ...against } = await interleave(contenders, SCHEDULE);
  await stopAll();
  return { input: source.input, srcd, against };
}

export default async function* () {
  const source = generate(sized(3000, 100));
  yield { measure: "live", ...(await compare(TOOLS, source)) };
  yield {
    measure: "liveReleased",
    ...(await compare({ srcd: TOOLS.srcd, [RELEASED]: OLDER }, source)),
  };
  yield {
    measure: "liveChecked",
    ...(await compare({ srcd: CHECKED, without: TOOLS.srcd }, source)),
  };
}
