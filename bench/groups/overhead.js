import { setTimeout as sleep } from "node:timers/promises";
import { node, srcd } from "../harness/commands.js";
import { program, Project } from "../harness/project.js";
import { interleave } from "../harness/samples.js";
import { sized } from "../harness/settings.js";
import { sourcesOf } from "../inputs/packages.js";

/**
 * V8 optimises a little differently in each process, and one batch can take twice as long as the
 * next in the same one. So there are many samples, from several.
 */
const STARTS = sized(6, 1);
const SCHEDULE = sized({ rounds: 40, warmUp: 8 }, { rounds: 1, warmUp: 0 });
/** For batches of about the same length. */
const PARSES = sized({ v3: 3000, v4: 12_000 }, { v3: 50, v4: 50 });
/** srcd's idle work after a start would take the processor from both sides, at random. */
const SETTLING_MS = sized(4000, 0);

export default async function* () {
  const project = new Project({ ...sourcesOf("zod"), "src/main.ts": program("parsing.ts") });
  await project.run(srcd("build"));
  const samples = { v3: { srcd: [], built: [] }, v4: { srcd: [], built: [] } };
  for (let start = 0; start < STARTS; start++) {
    const live = project.start(srcd("watch", "src/main.ts"));
    const built = project.start(node("dist/main.js"));
    await sleep(SETTLING_MS);
    for (const [version, all] of Object.entries(samples)) {
      const parsingIn = (child) => async () => {
        child.process.stdin.write(`${version} ${PARSES[version]}\n`);
        return JSON.parse((await child.line('{"ns":')).text).ns;
      };
      const taken = await interleave({ srcd: parsingIn(live), built: parsingIn(built) }, SCHEDULE);
      all.srcd.push(...taken.srcd);
      all.built.push(...taken.built);
    }
    await Promise.all([live.stop(), built.stop()]);
  }
  for (const [version, { srcd, built }] of Object.entries(samples)) {
    yield { measure: "overhead", input: `zod ${version}, one order`, srcd, against: { built } };
  }
}
