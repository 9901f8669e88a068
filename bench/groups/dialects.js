import { measureEdits } from "../harness/latency.js";
import { sized } from "../harness/settings.js";
import { generate } from "../inputs/generated.js";

/** The three functions of a TSX component differ sixfold in cost, so its median needs many samples. */
const ROUNDS = sized(45, 1);

export default async function* () {
  for (const shape of ["TSX", "decorated", "CommonJS"]) {
    const source = generate(sized(5000, 200), shape);
    const { body } = await measureEdits(source, ["body"], ["oxc"], { rounds: ROUNDS });
    yield { measure: "dialectBody", ...body };
  }
}
