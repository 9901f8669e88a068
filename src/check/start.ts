import type { Installed } from "../project/installed.js";
import { NativeTsc, nativeCommand } from "./native.js";
import { ThreadTsc } from "./thread.js";
import type { Tsc } from "./tsc.js";

export async function startTsc({ folder, version }: Installed): Promise<Tsc> {
  return parseInt(version) >= 7
    ? new NativeTsc(await nativeCommand(folder))
    : new ThreadTsc(folder);
}
