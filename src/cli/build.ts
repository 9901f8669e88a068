import { build } from "../daemon/build.js";
import { ConfigError } from "../project/problems.js";
import type { Invocation } from "./arguments.js";
import { projectOptions } from "./project-options.js";
import { createReporter, reportConfigError } from "./reporter.js";
import { Status } from "./status.js";

export async function run(invocation: Invocation): Promise<number> {
  const { root, options } = projectOptions(invocation);
  const reporting = { json: invocation.options.json, root };
  try {
    const cache = !invocation.options["no-cache"];
    const { errors, writeFailed } = await build({ ...options, cache }, createReporter(reporting));
    return writeFailed ? Status.misuse : errors > 0 ? Status.errors : Status.ok;
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    reportConfigError(error, reporting);
    return Status.misuse;
  }
}
