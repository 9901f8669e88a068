import { Project } from "../harness/project.js";
import { RELEASED } from "../harness/released.js";
import { interleave, mostRounds } from "../harness/samples.js";
import { sized } from "../harness/settings.js";
import { startWatcher } from "../harness/watchers.js";
import { Editor } from "../inputs/editor.js";
import { realFile, sourcesOf } from "../inputs/packages.js";

const SCHEDULE = sized({ rounds: 30, warmUp: 5 }, { rounds: 1, warmUp: 0 });
/** tsc 6 takes about a second, so it joins one round in this many. */
const SLOW_EVERY = 10;

export default async function* () {
  const source = realFile("zod", "src/v3/types.ts");
  const steps = new Editor(source).bodyEdits(mostRounds(SCHEDULE));
  const contenders = {};
  for (const tool of ["srcd", "tsc 7", "tsc 6", RELEASED]) {
    const watcher = await startWatcher(tool, new Project(sourcesOf("zod", "src/v3")));
    const sitsOut = (round) => tool === "tsc 6" && round !== -1 && round % SLOW_EVERY !== 0;
    contenders[tool] = (round) =>
      sitsOut(round) ? [] : watcher.save(source.file, steps[round + SCHEDULE.warmUp]);
  }
  const { srcd, ...against } = await interleave(contenders, SCHEDULE);
  yield { measure: "save", input: source.input, srcd, against };
}
