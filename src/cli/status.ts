import { ExitStatus } from "../report/exit-status.js";
import { askWatches } from "./ask-watches.js";
import type { Invocation } from "./invocation.js";

export async function run(invocation: Invocation): Promise<number> {
  const statuses = await askWatches(invocation, "status");
  return statuses.length > 0 ? ExitStatus.ok : ExitStatus.errors;
}
