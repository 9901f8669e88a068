import type { WatchStatus } from "../control/protocol.js";
import { ExitStatus } from "../report/exit-status.js";
import { askWatches } from "./ask-watches.js";
import type { Invocation } from "./invocation.js";

export async function run(invocation: Invocation): Promise<number> {
  const statuses = await askWatches(invocation, "restart");
  return statuses.length > 0 && statuses.every(hasStarted) ? ExitStatus.ok : ExitStatus.errors;
}

/** A short program may have done its work already. */
function hasStarted({ state, exit }: WatchStatus): boolean {
  return state === "running" || exit?.code === 0;
}
