import { compete, contendersFor, measureEdits } from "../harness/latency.js";
import { PEERS } from "../harness/peers.js";
import { sized } from "../harness/settings.js";
import { generate } from "../inputs/generated.js";

const SIZES = sized([1000, 3000, 10_000, 30_000, 100_000], [100, 300, 1000]);

export default async function* () {
  for (const lines of SIZES) {
    const source = generate(lines);
    const kinds = ["body", "move", "output"];
    const { body, move, output, peers } = await measureEdits(source, kinds, Object.keys(PEERS));
    const row = { input: source.input, lines, against: { oxc: peers.oxc } };
    yield { measure: "scaleOutput", ...row, srcd: output, against: peers };
    yield { measure: "scaleBody", ...row, srcd: body };
    if (lines !== SIZES.at(-1)) continue;
    yield { measure: "hugeBody", ...row, srcd: body };
    yield { measure: "hugeMove", ...row, srcd: move };
  }

  const [small, huge] = [generate(SIZES[0]), generate(SIZES.at(-1))];
  const editing = async (source) => (await contendersFor(source, ["edit"])).edit;
  const { srcd, ...against } = await compete({
    srcd: await editing(huge),
    [small.input]: await editing(small),
  });
  yield { measure: "editGrowth", input: huge.input, srcd, against };
}
