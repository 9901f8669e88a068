import { expect } from "vitest";
import type { LiveProgram } from "./live.js";

/**
 * Waits until srcd has heard all that the program has reported. It saves a move, whose event comes
 * after those reports. `pause` is an export of app.ts that outlasts the agent's own timers.
 */
export async function settled(live: LiveProgram, pause = "none") {
  await live.ask(pause);
  live.catchUp();
  expect(await live.save(`${live.project.read("app.ts")}\n`)).toMatchObject({ event: "patch" });
}

/** An export for `settled`. Timers fire in order, so this is no guess at the machine's speed. */
export const PAUSE = "export const pause = () => new Promise((done) => setTimeout(done, 300));\n";
