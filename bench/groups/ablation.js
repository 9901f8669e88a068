// What the table saves. The same compiler gets the same file twice: once with `src()`, and once with
// each call rewritten to its line, as `__LINE__` would be. The rewriting itself is not timed.
import assert from "node:assert/strict";
import { flatOutput, openFile } from "../harness/latency.js";
import { RELEASED } from "../harness/released.js";
import { interleave, mostRounds, timed } from "../harness/samples.js";
import { sized } from "../harness/settings.js";
import { Editor, flat } from "../inputs/editor.js";
import { generate } from "../inputs/generated.js";
import { realFile } from "../inputs/packages.js";

const SCHEDULE = sized({ rounds: 30, warmUp: 5 }, { rounds: 2, warmUp: 0 });
const SITE = "mark(src());";

/** Puts a site in each function that has a block. */
function addSites(source) {
  const blocks = new Editor(source).functions.filter(({ brace }) => brace);
  const cuts = blocks.map(({ starts }) => starts[0]).sort((a, b) => a - b);
  const pieces = [0, ...cuts].map((start, index) => source.text.slice(start, cuts[index]));
  return { ...source, text: `import { src } from "srcd";\n${pieces.join(SITE)}` };
}

const baked = (line) => `mark({ line: ${line} });`;

function bake(text) {
  const lines = text.split("\n").map((line, index) => line.replaceAll(SITE, baked(index + 1)));
  return flat(lines.join("\n"));
}

/** The line of each site, from 1. */
const linesOfSites = (text) =>
  text.split("\n").flatMap((line, index) => Array(line.split(SITE).length - 1).fill(index + 1));

async function compare(source) {
  const { file } = source;
  const steps = new Editor(source).moves(mostRounds(SCHEDULE));
  // It sits out some rounds, and must still get one edit at a time.
  const bakedSteps = steps.values();
  const withLines = await openFile({ ...source, text: bake(source.text) });
  const apply = (compiler, text) =>
    timed(() => ({ ...compiler.update(file, text), ...flatOutput(compiler, file) }));
  const withTable = (compiler) => (round) => {
    const { text } = steps.at(round + SCHEDULE.warmUp);
    const [ms, { compiled }] = apply(compiler, text);
    assert.deepEqual(compiled, []);
    assert.deepEqual(
      compiler.locations(file).map(({ line }) => line),
      linesOfSites(text),
    );
    return ms;
  };

  return interleave(
    {
      srcd: withTable(await openFile(source)),
      "lines baked in"() {
        const { text, edit } = bakedSteps.next().value;
        const [ms, { compiled, code }] = apply(withLines, bake(text));
        assert.equal(compiled.length, linesOfSites(text.slice(edit.start)).length);
        const lines = [...code.matchAll(/mark\(\{ line: (\d+)/g)].map(([, line]) => Number(line));
        assert.deepEqual(lines, linesOfSites(text));
        return ms;
      },
      [RELEASED]: withTable(await openFile(source, RELEASED)),
    },
    SCHEDULE,
  );
}

export default async function* () {
  for (const source of [realFile("zod", "src/v3/types.ts"), generate(sized(10_000, 200))]) {
    const { srcd, ...against } = await compare(addSites(source));
    yield { measure: "ablation", input: source.input, srcd, against };
  }
}
