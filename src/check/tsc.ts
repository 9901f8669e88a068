/** One installed TypeScript, native or not. Paths are absolute. */
export interface Tsc {
  /** Does what `tsc` does with these arguments. Runs under one `name` build on each other. */
  run(name: string, args: string[]): Promise<TscResult>;
  stop(): void;
}

export interface TscResult {
  diagnostics: TscDiagnostic[];
  read: string[];
  written: string[];
}

export interface TscDiagnostic {
  /** From 1. Absent for a fault of the project as a whole. */
  at?: { file: string; line: number; column: number; length?: number | undefined } | undefined;
  code: number;
  lines: string[];
}
