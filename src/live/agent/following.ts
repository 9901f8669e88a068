// Turns on the hooks that track which asynchronous work belongs to start-up.
import { setTask, START_UP } from "./startup-tasks.js";
import { follow, noteBooted } from "./continuations.js";
import { followMessages } from "./messages.js";
import { followStreams } from "./streams.js";

export function beginBoot(): void {
  followMessages();
  followStreams();
  follow();
  setTask(START_UP);
}

/** The user's first module is about to run. Until now, all that happened was start-up. */
export function endBoot(): void {
  noteBooted();
}
