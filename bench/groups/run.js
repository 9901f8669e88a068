import * as commands from "../harness/commands.js";
import { Project } from "../harness/project.js";
import { RELEASED } from "../harness/released.js";
import { interleave, mapValues } from "../harness/samples.js";
import { sized } from "../harness/settings.js";
import { sourcesOf } from "../inputs/packages.js";

/** The warm-up round fills each tool's cache. */
const SCHEDULE = {
  rounds: sized(15, 1),
  warmUp: 1,
  pairs: [
    ["run", "olderRun"],
    ["register", "olderRegister"],
  ],
};
const ENTRY = "src/main.ts";

const PROGRAMS = {
  "one file": { [ENTRY]: `const answer: number = 42;\nconsole.log("answer", answer);\n` },
  "zod from its sources": {
    ...sourcesOf("zod"),
    [ENTRY]: `import * as z from "./${sized("v4", "v3")}/index.js";
console.log("answer", z.number().parse(42));\n`,
  },
};

const COMMANDS = {
  run: commands.srcd("run", ENTRY),
  tsx: commands.tsx(ENTRY),
  register: commands.withSrcd(ENTRY),
  hook: commands.withTsx(ENTRY),
  olderRun: commands.released("run", ENTRY),
  olderRegister: commands.withReleased(ENTRY),
};

export default async function* () {
  for (const [input, files] of Object.entries(PROGRAMS)) {
    const project = new Project(files);
    const running = (command) => async () => {
      const [ms, child] = await project.run(command);
      await child.line("answer 42");
      return ms;
    };
    const times = await interleave(mapValues(COMMANDS, running), SCHEDULE);
    const { run, tsx, register, hook } = times;
    yield { measure: "run", input, srcd: run, against: { tsx, [RELEASED]: times.olderRun } };
    const against = { "--import tsx": hook, [RELEASED]: times.olderRegister };
    yield { measure: "register", input, srcd: register, against };
  }
}
