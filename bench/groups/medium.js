import { measureEdits } from "../harness/latency.js";
import { PEERS } from "../harness/peers.js";
import { sized } from "../harness/settings.js";
import { PACKAGES, realFiles } from "../inputs/packages.js";
import { Random } from "../inputs/random.js";

const FILES_PER_PACKAGE = sized(2, 1);

export default async function* () {
  const random = new Random();
  for (const name of PACKAGES) {
    for (const source of random.sample(realFiles(name, 500, 1000), FILES_PER_PACKAGE)) {
      const { body, peers } = await measureEdits(source, ["body"], Object.keys(PEERS));
      yield { measure: "mediumBody", input: source.input, srcd: body, against: peers };
    }
  }
}
