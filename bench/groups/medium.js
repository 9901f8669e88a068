import { measureRealEdits } from "../harness/latency.js";
import { FIRST_RELEASE } from "../harness/released.js";
import { only } from "../harness/samples.js";
import { sized } from "../harness/settings.js";
import { PACKAGES, realFiles } from "../inputs/packages.js";
import { Random } from "../inputs/random.js";

const FILES_PER_PACKAGE = sized(2, 1);

export default async function* () {
  const random = new Random();
  for (const name of PACKAGES) {
    for (const source of random.sample(realFiles(name, 500, 1000), FILES_PER_PACKAGE)) {
      const { body } = await measureRealEdits(source, ["body"]);
      yield { measure: "mediumBody", ...body };
      yield { measure: "firstRelease", ...only(body, FIRST_RELEASE) };
    }
  }
}
