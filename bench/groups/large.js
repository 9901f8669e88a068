import { measureEdits } from "../harness/latency.js";
import { PEERS } from "../harness/peers.js";
import { summarize } from "../harness/samples.js";
import { sized } from "../harness/settings.js";
import { PACKAGES, realFiles } from "../inputs/packages.js";

const leadOf = ({ srcd, against }) => summarize(against.oxc).median / summarize(srcd).median;

export default async function* () {
  const sources = PACKAGES.flatMap((name) => realFiles(name, 5000)).slice(0, sized(Infinity, 1));
  const bodies = [];
  for (const source of sources) {
    const { input } = source;
    const kinds = ["body", "move", "output", "typo"];
    const { body, move, output, typo, peers } = await measureEdits(
      source,
      kinds,
      Object.keys(PEERS),
    );
    const { oxc } = peers;
    bodies.push({ input, srcd: body, against: { oxc } });
    yield { measure: "largeBody", input, srcd: body, against: peers };
    yield { measure: "largeMove", input, srcd: move, against: { oxc } };
    yield { measure: "largeOutput", input, srcd: output, against: { oxc } };
    yield { measure: "typo", input, srcd: typo, against: { "a good edit": body } };
  }
  const byLead = bodies.toSorted((a, b) => leadOf(a) - leadOf(b));
  yield { measure: "largeMedian", ...byLead[(byLead.length - 1) >> 1] };
}
