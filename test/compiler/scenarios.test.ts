// Each file in scenarios/ drives one long-lived compiler through its sections. A section holds:
//
//   --- name.ts        a file's whole text
//   --- edit name.ts   lines to find (`-`) and to put in their place (`+`)
//   --- options        compiler options, in the first section
//   --- expect         any of `compiled` by file, `moved`, `rewritten` code and `errors`
//   --- prints         what the program passes to `log`
//
// After every section, each output must equal a clean build's.
import path from "node:path";
import { expect, test } from "vitest";
import { readArchives } from "../support/archive.js";
import { build, memoryCompiler, outputTree } from "../support/memory.js";
import { Scratch } from "../support/project.js";

const RUNNER = `
globalThis.log = (...values) => values.forEach((each) => console.log(each?.fnName ? each + " " + each.fnName : String(each)));
await import("./main.js");
`;

function applyEdit(text: string, diff: string) {
  const side = (sign: string) =>
    diff
      .split("\n")
      .filter((line) => line.startsWith(sign))
      .map((line) => line.slice(1))
      .join("\n");
  expect(text).toContain(side("-"));
  return text.replace(side("-"), () => side("+"));
}

test.each(readArchives(path.join(import.meta.dirname, "../scenarios")))(
  "%s",
  async (_, sections) => {
    const options = JSON.parse(sections[0].part("options") ?? "{}");
    const compiler = await memoryCompiler(options);
    const sources: Record<string, string> = {};
    for (const { title, parts, part } of sections) {
      const saved = new Set<string>();
      for (const [name, text] of parts) {
        const file = name.replace(/^edit /, "");
        if (!file.includes(".")) continue;
        sources[file] = file === name ? text : applyEdit(sources[file], text);
        saved.add(file);
      }
      const files = Object.keys(sources);
      const before = files.map((file) => compiler.output(file)?.code);
      const updates = [...saved]
        .map((file) => compiler.update(file, sources[file]))
        .flatMap((update) => [update, ...update.dependents]);
      const diagnostics = updates.flatMap((update) => update.diagnostics);
      const actual = {
        compiled: Object.fromEntries(
          updates
            .filter(({ compiled }) => compiled.length > 0)
            .map(({ file, compiled }) => [file, compiled]),
        ),
        moved: updates[0].moved,
        rewritten: files
          .filter((file, index) => compiler.output(file)?.code !== before[index])
          .sort(),
        errors: diagnostics.map(({ file, line, column }) => `${file}:${line}:${column}`),
      };
      const expected = { errors: [], ...JSON.parse(part("expect") ?? "{}") };
      expect(actual, title).toEqual({ ...actual, ...expected });
      if (diagnostics.some(({ severity }) => severity === "error")) continue;

      const tree = outputTree(compiler, files, options);
      expect(tree, title).toEqual((await build(sources, options)).tree);
      if (part("prints") === undefined) continue;
      const { stdout, stderr } = await new Scratch({ ...tree, "run.mjs": RUNNER }).node("run.mjs");
      expect(stdout + stderr, title).toBe(part("prints"));
    }
  },
);
