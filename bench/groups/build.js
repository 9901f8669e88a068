import assert from "node:assert/strict";
import fs from "node:fs";
import * as commands from "../harness/commands.js";
import { outputOf, Project } from "../harness/project.js";
import { RELEASED } from "../harness/released.js";
import { interleave, mapValues, mostRounds } from "../harness/samples.js";
import { sized } from "../harness/settings.js";
import { Editor } from "../inputs/editor.js";
import { describe, sourcesOf } from "../inputs/packages.js";

const COLD_ROUNDS = sized(5, 1);
const CACHED_ROUNDS = sized(9, 1);

export default async function* () {
  const [name, folder, file] = sized(
    ["effect", "src", "src/internal/core.ts"],
    ["zod", "src/v3", "src/v3/ZodError.ts"],
  );
  const sources = sourcesOf(name, folder);
  const files = Object.keys(sources);
  const input = describe(name, Object.values(sources).join(""));
  const coldSteps = mostRounds({ rounds: COLD_ROUNDS });
  const steps = new Editor({ file, text: sources[file] }).bodyEdits(
    coldSteps + mostRounds({ rounds: CACHED_ROUNDS }),
  );

  const [built, older] = [new Project(sources), new Project(sources)];
  const building = (command, project = new Project(sources)) => {
    return async ({ text, marker }, { isCold }) => {
      if (isCold) project.clean();
      project.write({ [file]: text });
      const [ms] = await project.run(command);
      const outputs = files.map(outputOf).flatMap((output) => [output, `${output}.map`]);
      assert.deepEqual(
        outputs.filter((output) => !fs.existsSync(project.path(output))),
        [],
      );
      assert(project.read(outputOf(file)).includes(marker), `${command[0]} lost ${marker}`);
      return ms;
    };
  };
  const esbuildFlags = ["--outdir=dist", "--outbase=src", "--sourcemap", "--sources-content=false"];
  const builds = {
    srcd: building(commands.srcd("build"), built),
    "tsc 6": building(commands.tsc6()),
    esbuild: building(commands.esbuild("src/**/*.ts", ...esbuildFlags, "--log-level=error")),
    "tsc 7": building(commands.tsc7()),
    [RELEASED]: building(commands.released("build"), older),
  };

  const cold = mapValues(builds, (build) => (round) => build(steps[round], { isCold: true }));
  const { srcd, ...against } = await interleave(cold, { rounds: COLD_ROUNDS });
  yield { measure: "coldBuild", input, srcd, against };

  const again = (build) => (round) => build(steps[coldSteps + round], { isCold: false });
  const { srcd: cached, ...rivals } = await interleave(
    {
      srcd: again(builds.srcd),
      esbuild: again(builds.esbuild),
      [RELEASED]: again(builds[RELEASED]),
    },
    { rounds: CACHED_ROUNDS },
  );
  yield { measure: "cachedBuild", input, srcd: cached, against: rivals };

  const readyAgain = (command, project) => async () => {
    const start = performance.now();
    const child = project.start(command("watch", "--json"));
    const { text, at } = await child.line(`{"event":"ready"`);
    await child.stop();
    const ready = JSON.parse(text);
    assert.deepEqual([ready.files, ready.errors], [files.length, 0]);
    return at - start;
  };
  const { srcd: ready, ...others } = await interleave(
    {
      srcd: readyAgain(commands.srcd, built),
      esbuild: () => builds.esbuild(steps.at(-1), { isCold: false }),
      [RELEASED]: readyAgain(commands.released, older),
    },
    { rounds: CACHED_ROUNDS * 2 },
  );
  yield { measure: "readyAgain", input, srcd: ready, against: others };
}
