/** What a client can turn off, by giving `false` under this name in `initializationOptions`. */
const FEATURES = [
  "hover",
  "symbols",
  "locationHints",
  /** What would fail a build. */
  "errors",
  /** Those of them that TypeScript's own server reports too. */
  "typescriptErrors",
  "restart",
  "kept",
  "notRun",
  "crash",
] as const;

export type EditorSettings = Record<(typeof FEATURES)[number], boolean> & {
  /** Whether to send `srcd/status`. It is off unless asked for, since a client may log unknown methods. */
  status: boolean;
};

export function settingsFrom(options: unknown): EditorSettings {
  const given = Object(options) as Record<string, unknown>;
  const features = Object.fromEntries(FEATURES.map((name) => [name, given[name] !== false]));
  return { ...features, status: given["status"] === true } as EditorSettings;
}
