import type { Checker } from "../check/checker.js";
import { build } from "../daemon/build.js";
import { ConfigError } from "../project/problems.js";
import { tuneForCompiling } from "./engine.js";
import type { Invocation } from "./invocation.js";
import { projectOptions } from "./project-options.js";
import { createReporter, reportConfigError } from "../report/reporter.js";
import { ExitStatus } from "../report/exit-status.js";

export async function run(invocation: Invocation): Promise<number> {
  tuneForCompiling();
  const { configFile, root, options } = projectOptions(invocation);
  const reporting = { json: invocation.options.json, root };
  const report = createReporter(reporting);
  const checking = invocation.options.check ? await import("./checking.js") : undefined;
  const { compilerOptions } = options;
  const check = { configFile, compilerOptions, watch: false, declarations: true };
  let checker: Checker | undefined;
  let typeErrors = 0;
  try {
    const cache = !invocation.options["no-cache"];
    const { errors, writeFailed } = await build({ ...options, cache }, (event) => {
      report(event);
      // Not sooner: under a wrong configuration nothing may be written, not even a declaration.
      checker ??= checking?.startChecker(check, root, (result) => {
        typeErrors = result.errors;
        report(result);
      });
    });
    await checker?.ended;
    return writeFailed
      ? ExitStatus.misuse
      : errors + typeErrors > 0
        ? ExitStatus.errors
        : ExitStatus.ok;
  } catch (error) {
    await checker?.close();
    if (!(error instanceof ConfigError)) throw error;
    reportConfigError(error, reporting);
    return ExitStatus.misuse;
  }
}
