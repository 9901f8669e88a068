export const ExitStatus = {
  ok: 0,
  /** Errors in the user's code. */
  errors: 1,
  /** Wrong usage or configuration, or an `outDir` that cannot be written. */
  misuse: 2,
} as const;
