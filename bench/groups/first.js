import { setTimeout as sleep } from "node:timers/promises";
import { Project } from "../harness/project.js";
import { RELEASED } from "../harness/released.js";
import { interleave, mostRounds } from "../harness/samples.js";
import { sized } from "../harness/settings.js";
import { startWatcher } from "../harness/watchers.js";
import { Editor } from "../inputs/editor.js";
import { realFile, sourcesOf } from "../inputs/packages.js";

const STARTS = sized(21, 1);
/** From the end of the first build to the save. Nobody types sooner. */
const REACTION_MS = 250;

export default async function* () {
  const source = realFile("zod", "src/v3/types.ts");
  const steps = new Editor(source).bodyEdits(mostRounds({ rounds: STARTS }));
  const starting = async (tool, { isCached }) => {
    const project = new Project(sourcesOf("zod", "src/v3"));
    if (isCached) await (await startWatcher(tool, project)).stop();
    return async (round) => {
      if (!isCached) project.clean();
      const watcher = await startWatcher(tool, project);
      await sleep(REACTION_MS);
      const ms = await watcher.save(source.file, steps[round]);
      await watcher.stop();
      return ms;
    };
  };
  const { cold, cached, olderCold, olderCached, ...peers } = await interleave(
    {
      cold: await starting("srcd", { isCached: false }),
      cached: await starting("srcd", { isCached: true }),
      olderCold: await starting(RELEASED, { isCached: false }),
      olderCached: await starting(RELEASED, { isCached: true }),
      "tsc 7": await starting("tsc 7", { isCached: false }),
    },
    {
      rounds: STARTS,
      pairs: [
        ["cold", "olderCold"],
        ["cached", "olderCached"],
      ],
    },
  );
  yield {
    measure: "first",
    input: `${source.input}, first start`,
    srcd: cold,
    against: { ...peers, [RELEASED]: olderCold },
  };
  yield {
    measure: "first",
    input: `${source.input}, restart`,
    srcd: cached,
    against: { ...peers, [RELEASED]: olderCached },
  };
}
