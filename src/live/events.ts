import type { DaemonEvent } from "../daemon/events.js";

/** The running program has this file's new code and positions. A move patches no function. */
export interface PatchEvent {
  event: "patch";
  file: string;
  functions: string[];
}

export interface RestartEvent {
  event: "restart";
  reason: string;
}

/** The program ended by itself. It runs again at the next save. */
export interface ExitEvent {
  event: "exit";
  code: number | null;
  signal: string | null;
}

export type LiveEvent = DaemonEvent | PatchEvent | RestartEvent | ExitEvent;
