import type { DaemonEvent } from "../daemon/events.js";
import type { KeptNotice } from "./protocol.js";

/**
 * The running program has this file's new code and positions. If code only moved, `functions` is
 * empty.
 */
export interface PatchEvent {
  event: "patch";
  file: string;
  functions: string[];
}

/** The new code of these patched functions has run for the first time. */
export interface RanEvent {
  event: "ran";
  file: string;
  functions: string[];
}

/** The patch is applied, but something that the old code made may still be in use. */
export interface KeptEvent extends Pick<KeptNotice, "file" | "functions" | "reason"> {
  event: "kept";
}

/** The errors that were shown for this file are over. */
export interface ClearedEvent {
  event: "cleared";
  file: string;
}

/** This file's save has not reached the program yet. */
export interface WaitingEvent {
  event: "waiting";
  file: string;
  reason: string;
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

/** A process is waiting to be the next run, and has loaded this many packages. */
export interface PreloadEvent {
  event: "preload";
  packages: number;
  /** Those that the program will have to load itself. */
  held: { name: string; reason: string }[];
}

export type LiveEvent =
  | DaemonEvent
  | PatchEvent
  | RanEvent
  | KeptEvent
  | ClearedEvent
  | WaitingEvent
  | RestartEvent
  | ExitEvent
  | PreloadEvent;
