import { buildIn, project } from "./daemon.js";
import type { Tree } from "./project.js";

export const LOCATED = `import { callerSrc } from "srcd";\nexport function log(at = callerSrc()) {\n  return at;\n}\n`;
export const PLAIN = "export function log(at?: unknown) {\n  return at;\n}\n";

/** Every kind of site, and code that a second TypeScript pass would change. `report()` gives JSON. */
export const SAMPLE: Tree = {
  "package.json": { name: "app" },
  "tsconfig.json": { extends: "./base.json", include: ["src"] },
  "base.json": {
    compilerOptions: {
      target: "es2022",
      module: "commonjs",
      rootDir: "src",
      jsx: "react",
      jsxFactory: "h",
      experimentalDecorators: true,
      emitDecoratorMetadata: true,
    },
  },
  "src/log.ts": LOCATED,
  "src/barrel.ts": `export * from "./log";\n`,
  "src/deep/generated.ts": `import { src } from "srcd";\n// #line 40 "grammar.peg"\nexport const rule = () => src();\n`,
  "src/deep/mapped.ts": `import { src } from "srcd"; export const mapped = () => src();\n//# sourceMappingURL=mapped.map\n`,
  "src/deep/mapped.map": { version: 3, sources: ["input.txt"], names: [], mappings: "AAMA" },
  "src/wide.ts": Buffer.from(
    `\uFEFFimport { src } from "srcd";\r\n/*😀\r\né*/ export const wide = () => src();\r\n`,
    "utf16le",
  ),
  "src/view.tsx": `import { src } from "srcd";
const h = (tag: string, props: object) => ({ tag, props });
export function View() {
  return <p at={src()} />;
}
`,
  "src/report.ts": `import { src, type SourceLocation } from "srcd";
import { log } from "./barrel.js";
import { rule } from "./deep/generated";
import { mapped } from "./deep/mapped";
import { View } from "./view";
import { wide } from "./wide";

enum Level { Low = 1, High = Low * 4, Top }
const types: string[] = [];
(Reflect as any).metadata = (key: string, value: any) => () => void types.push(key + [value].flat().length);
const tag = (..._: unknown[]) => {};

class Job {
  @tag run(_count: number): SourceLocation[] {
    return [src(), log(), [0].map(() => log())[0]];
  }
}

export function report(): string {
  const sites = [...new Job().run(1), rule(), mapped(), wide()];
  return JSON.stringify({ sites, text: String(sites[0]), view: View(), top: Level.Top, types });
}
`,
  "src/main.ts": `import { report } from "./report";\nconsole.log(report());\n`,
};

/** What the sample prints after `srcd build`. */
export async function builtReport() {
  const scratch = project(SAMPLE, "elsewhere");
  await buildIn(scratch);
  const { stdout, stderr } = await scratch.node("dist/main.js");
  if (!stdout.includes('"text":"src/report.ts:15:13"')) throw new Error(stdout + stderr);
  return stdout;
}
