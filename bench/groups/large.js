import { measureRealEdits } from "../harness/latency.js";
import { FIRST_RELEASE, RELEASED } from "../harness/released.js";
import { only, summarize } from "../harness/samples.js";
import { sized } from "../harness/settings.js";
import { PACKAGES, realFiles } from "../inputs/packages.js";

const leadOf = ({ srcd, against }) => summarize(against.oxc).median / summarize(srcd).median;

export default async function* () {
  const sources = PACKAGES.flatMap((name) => realFiles(name, 5000)).slice(0, sized(Infinity, 1));
  const bodies = [];
  for (const source of sources) {
    const kinds = ["body", "move", "output", "typo"];
    const { body, move, output, typo } = await measureRealEdits(source, kinds);
    bodies.push(only(body, "oxc"));
    yield { measure: "largeBody", ...body };
    yield { measure: "firstRelease", ...only(body, FIRST_RELEASE) };
    yield { measure: "largeMove", ...only(move, "oxc", RELEASED) };
    yield { measure: "largeOutput", ...only(output, "oxc", RELEASED) };
    const against = { "a good edit": body.srcd, [RELEASED]: typo.against[RELEASED] };
    yield { measure: "typo", ...typo, against };
  }
  const byLead = bodies.toSorted((a, b) => leadOf(a) - leadOf(b));
  yield { measure: "largeMedian", ...byLead[(byLead.length - 1) >> 1] };
}
