import { measureEdits } from "../harness/latency.js";
import { sized } from "../harness/settings.js";
import { generate } from "../inputs/generated.js";

export default async function* () {
  for (const shape of ["TSX", "decorated", "CommonJS"]) {
    const source = generate(sized(5000, 200), shape);
    const { body, peers } = await measureEdits(source, ["body"], ["oxc"]);
    yield { measure: "dialectBody", input: source.input, srcd: body, against: peers };
  }
}
