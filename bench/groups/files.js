import { Project } from "../harness/project.js";
import { RELEASED } from "../harness/released.js";
import { interleave, mostRounds } from "../harness/samples.js";
import { sized } from "../harness/settings.js";
import { startWatcher } from "../harness/watchers.js";
import { Editor } from "../inputs/editor.js";
import { generate } from "../inputs/generated.js";

const SCHEDULE = sized({ rounds: 40, warmUp: 10 }, { rounds: 2, warmUp: 0 });
const FILES_PER_FOLDER = 50;

/** Every other file calls into the edited one, which is the worst case for an index of callers. */
function projectOf(count, { file, text }) {
  const callers = Array.from({ length: count - 1 }, (_, n) => [
    `src/part${Math.floor(n / FILES_PER_FOLDER)}/caller${n}.ts`,
    `import { step${n % 10} as step } from "../generated.js";
export const call${n} = (limit: number) => step([${n}], { limit });\n`,
  ]);
  return new Project({ [file]: text, ...Object.fromEntries(callers) });
}

export default async function* () {
  const source = generate(1000);
  const steps = new Editor(source).bodyEdits(mostRounds(SCHEDULE));
  const [few, many] = sized([100, 10_000], [10, 100]);
  const saving = async (count, tool = "srcd") => {
    const watcher = await startWatcher(tool, projectOf(count, source));
    const own = steps.values();
    return () => watcher.save(source.file, own.next().value);
  };
  const contenders = {
    srcd: await saving(many),
    [`${few} files`]: await saving(few),
    [RELEASED]: await saving(many, RELEASED),
  };
  const { srcd, ...against } = await interleave(contenders, SCHEDULE);
  yield { measure: "files", input: `${many.toLocaleString("en")} files`, srcd, against };
}
