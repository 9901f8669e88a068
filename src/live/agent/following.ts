// Turns on all that follows start-up through the program's asynchronous work.
import { setCause, START_UP } from "./causes.js";
import { follow, observeResources, setBooting } from "./continuations.js";
import { followMessages } from "./messages.js";
import { followStreams } from "./streams.js";

/** `observer` is told the type of each asynchronous resource that is made, and of any `output`. */
export function beginBoot(observer: (type: string) => void = () => {}): void {
  observeResources(observer);
  followMessages(() => observer("output"));
  followStreams();
  follow();
  setCause(START_UP);
}

/** The user's first module is about to run. Until now, all that happened was start-up. */
export function endBoot(): void {
  setBooting(false);
}
