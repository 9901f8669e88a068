import { createRequire } from "node:module";
import type TypeScript from "typescript";

/** Loaded by `require`, because `import` would first scan all 9 MB of it for export names. */
export const ts: typeof TypeScript = createRequire(import.meta.url)("typescript");

export const Kind: typeof TypeScript.SyntaxKind = ts.SyntaxKind;
