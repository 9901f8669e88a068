// What `srcd watch <entry>` and those who ask it say to each other: one JSON value a line.
// Paths are absolute, with forward slashes.

/** What a watch writes into its private folder, so that it can be found. */
export interface WatchRecord {
  /** Of srcd, not of the program. */
  pid: number;
  /** The tsconfig's folder. */
  root: string;
  entry: string;
  /** A socket or a named pipe. */
  address: string;
}

export type State = "starting" | "running" | "waiting" | "exited";

/** A physical position, from 1, in the text that `Status.sources` has for the file. */
export interface SourcePlace {
  file: string;
  line: number;
  column: number;
}

export interface WatchStatus extends Omit<WatchRecord, "address"> {
  state: State;
  /** Why a save waits, or why the program is starting again. */
  reason?: string | undefined;
  /** The last patch of this run, and the time from reading its save until it was applied. */
  patch?: { file: string; functions: string[]; ms: number } | undefined;
  exit?: { code: number | null; signal: string | null } | undefined;
  /** The uncaught error that ended the program. */
  crash?: { message: string; at?: SourcePlace | undefined } | undefined;
  /** The patched functions whose new code has not run. */
  notRun: (SourcePlace & { name: string })[];
  kept: (SourcePlace & { functions: string[]; reason: string })[];
  /** The packages that cannot be loaded ahead of a restart. */
  held: { name: string; reason: string }[];
  /** The program's text of each file that has a place above. */
  sources: Record<string, string>;
}

export interface Forecast {
  /** Whether it is needless to ask again before an edit: the text is saved, or not the program's. */
  isSettled: boolean;
  /** Present if saving would restart the program. The position is in the text that was given. */
  restart?: { reason: string; line: number; column: number } | undefined;
}

export interface Requests {
  /** Answers once the saves that are on disk have been dealt with. */
  status(): WatchStatus;
  /** Answers once the new run is ready, or has ended, or cannot begin. */
  restart(): WatchStatus;
  /** Ends the watch, as SIGTERM does. */
  stop(): null;
  /** What saving this text would do. It is compiled, and never sent to the program. */
  forecast(file: string, text: string): Forecast;
  /** From now on the status is sent whenever it changes, beginning with the present one. */
  subscribe(): null;
}

export type ControlRequest = { id: number; name: keyof Requests; args: string[] };

export type Reply =
  { id: number; result: unknown } | { id: number | null; error: string } | { status: WatchStatus };
