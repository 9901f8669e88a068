import ts from "typescript";
import { Scratch } from "./project.js";

const RUNNER = `const app = await import("./app.js");
const { probe } = app.probe ? app : app.default;
let answer;
try { answer = await probe(); } catch (error) { answer = "threw " + error.name; }
process.stdout.write(JSON.stringify(answer ?? null), () => process.exit());
`;

/** What app.ts's `probe` answers in a fresh start of tsc's output on plain Node. */
export async function freshAnswer(sources: Record<string, string>, type: string, options = {}) {
  const compilerOptions = {
    ...options,
    target: ts.ScriptTarget.ES2022,
    module: type === "module" ? ts.ModuleKind.ESNext : ts.ModuleKind.CommonJS,
  };
  const tree = Object.entries(sources).map(([file, text]) =>
    file.endsWith(".ts")
      ? [file.replace(/\.ts$/, ".js"), ts.transpileModule(text, { compilerOptions }).outputText]
      : [file, text],
  );
  const project = new Scratch({
    ...Object.fromEntries(tree),
    "package.json": { type },
    "run.mjs": RUNNER,
  });
  const { stdout, stderr } = await project.node("run.mjs");
  if (stdout === "") throw new Error(`A fresh start fails:\n${stderr}`);
  return JSON.parse(stdout);
}

/** A stack is the same but for its paths, so only the error's name is compared. */
export function comparable(answer: unknown) {
  return typeof answer === "string" ? answer.replace(/^(threw \w+)[^]*/, "$1") : answer;
}
