import { measureEdits } from "../harness/latency.js";
import { sized } from "../harness/settings.js";
import { generate } from "../inputs/generated.js";

export default async function* () {
  for (const shape of ["one function", "one class"]) {
    const source = generate(sized(100_000, 1000), shape);
    const kinds = ["body", "move", ...(shape === "one function" ? ["innerMove"] : [])];
    const { body, move, innerMove } = await measureEdits(source, kinds, ["oxc"]);
    yield { measure: "hugeBody", ...body };
    yield { measure: "hugeMove", ...move };
    if (innerMove) yield { measure: "hugeInnerMove", ...innerMove };
  }
}
