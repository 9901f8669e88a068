import { setTimeout as sleep } from "node:timers/promises";
import { srcd } from "../harness/commands.js";
import { liveAgainstBuilt } from "../harness/overhead.js";
import { program, Project } from "../harness/project.js";
import { mapValues } from "../harness/samples.js";
import { sized } from "../harness/settings.js";
import { sourcesOf } from "../inputs/packages.js";

const PLAN = sized(
  { starts: 11, schedule: { rounds: 150, warmUp: 80 } },
  { starts: 1, schedule: { rounds: 1 } },
);
/** For turns of a few milliseconds. */
const PARSES = { v3: 400, v4: 1500 };
/** srcd's idle work after a start would take the processor from all sides, at random. */
const SETTLING_MS = sized(4000, 0);

export default async function* () {
  const project = new Project({ ...sourcesOf("zod"), "src/main.ts": program("parsing.ts") });
  await project.run(srcd("build"));
  const rows = await liveAgainstBuilt(project, PLAN, async (child) => {
    await sleep(SETTLING_MS);
    return mapValues(PARSES, (count, version) => async () => {
      child.process.stdin.write(`${version} ${count}\n`);
      return JSON.parse((await child.line('{"ns":')).text).ns;
    });
  });
  for (const [version, row] of Object.entries(rows))
    yield { measure: "overhead", input: `zod ${version}, one order`, ...row };
}
