import { measureEdits } from "../harness/latency.js";
import { sized } from "../harness/settings.js";
import { generate } from "../inputs/generated.js";

export default async function* () {
  for (const shape of ["TSX", "decorated", "CommonJS"]) {
    const { body } = await measureEdits(generate(sized(5000, 200), shape), ["body"], ["oxc"]);
    yield { measure: "dialectBody", ...body };
  }
}
