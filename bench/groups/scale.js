import { compareEdits, measureEdits } from "../harness/latency.js";
import { PEERS } from "../harness/peers.js";
import { RELEASED } from "../harness/released.js";
import { only } from "../harness/samples.js";
import { sized } from "../harness/settings.js";
import { generate } from "../inputs/generated.js";

const SIZES = sized([1000, 3000, 10_000, 30_000, 100_000], [100, 300, 1000]);
/** In the largest file V8 collects during about half of all outputs, so their median needs many samples. */
const LARGEST = { rounds: sized(45, 1) };

export default async function* () {
  for (const lines of SIZES) {
    const kinds = ["body", "move", "output"];
    const isLargest = lines === SIZES.at(-1);
    const peers = Object.keys(PEERS);
    const options = isLargest ? LARGEST : {};
    const { body, move, output } = await measureEdits(generate(lines), kinds, peers, options);
    yield { measure: "scaleOutput", ...output, lines };
    yield { measure: "scaleBody", ...only(body, "oxc", RELEASED), lines };
    if (!isLargest) continue;
    yield { measure: "hugeBody", ...only(body, "oxc", RELEASED) };
    yield { measure: "hugeMove", ...only(move, "oxc", RELEASED) };
  }
  yield {
    measure: "editGrowth",
    ...(await compareEdits(generate(SIZES.at(-1)), generate(SIZES[0]))),
  };
}
