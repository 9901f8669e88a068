// Each file in scenarios/ drives one `srcd watch` through its sections, as an ES module and as
// CommonJS. Edits accumulate. A section starts with `=== title`, and holds:
//
//   --- name.ts        a file's whole text
//   --- edit name.ts   text to find (`-`) and to put in its place (`+`), in one or more pairs
//   --- options        compiler options, in the first section
//   --- expect         `patch`, `kept: text`, `restart: text` or `error: text`. A line that starts
//                      with `module ` or `commonjs ` holds only there.
//
// The last file of a section is the one that is saved; the others are new, and are written first.
// After every section but an error, app.ts's `probe` must answer as it does in a fresh start, unless
// srcd has said `kept`. Before each save srcd is asked what it would do, and must then do that.
import path from "node:path";
import { describe, expect, test } from "vitest";
import { readArchives } from "../support/archive.js";
import { LiveProgram } from "../support/live.js";
import { comparable, freshAnswer } from "../support/live-oracle.js";

function applyEdits(text: string, diff: string) {
  for (const [pair] of diff.matchAll(/(?:^-.*\n)+(?:^\+.*\n)*/gm)) {
    const side = (sign: string) =>
      pair
        .split("\n")
        .filter((line) => line.startsWith(sign))
        .map((line) => line.slice(1))
        .join("\n");
    expect(text).toContain(side("-"));
    text = text.replace(side("-"), () => side("+"));
  }
  return text;
}

function expectationIn(text: string, type: string) {
  const lines = text.trim().split("\n");
  const line =
    lines.find((each) => each.startsWith(`${type} `))?.slice(type.length + 1) ?? lines[0];
  const [, kind, words] = /^(\w+):? ?(.*)/.exec(line)!;
  return { kind, words };
}

describe.each(readArchives(path.join(import.meta.dirname, "scenarios")))("%s", (_, sections) => {
  test.each(["module", "commonjs"])("in a package of type %s", async (type) => {
    const options = JSON.parse(sections[0].part("options") ?? "{}");
    const tsconfig = { compilerOptions: { module: "nodenext", target: "es2022", ...options } };
    const sources: Record<string, string> = {};
    let live!: LiveProgram;
    for (const { title, parts, part } of sections) {
      const files = parts.flatMap(([name, text]) => {
        const file = name.replace(/^edit /, "");
        if (!file.includes(".")) return [];
        sources[file] = file === name ? text : applyEdits(sources[file], text);
        return file;
      });
      const { kind, words } = expectationIn(part("expect") ?? "start", type);
      const said = live?.all("kept").length ?? 0;
      if (!live) {
        live = await LiveProgram.start("", {
          type,
          files: { ...sources, "tsconfig.json": tsconfig },
        });
      } else {
        const saved = files.pop()!;
        live.project.write(Object.fromEntries(files.map((file) => [file, sources[file]])));
        const foretold = await live.forecast(sources[saved], saved);
        live.catchUp();
        const event = await live.save(sources[saved], saved);
        // Only a real save loads a new import, and finds out what that does.
        const isForeseeable = event.event === "restart" && !event.reason.includes("as it loaded");
        expect(foretold, title).toBe(isForeseeable ? event.reason : undefined);
        const shown = event.reason ?? event.diagnostics?.[0].message ?? "";
        expect(`${event.event}: ${shown}`, title).toMatch(
          new RegExp(`^${kind === "kept" ? "patch" : kind}`),
        );
        if (kind !== "kept") expect(shown, title).toContain(words);
      }
      const answer = comparable(await live.ask());
      if (kind === "kept") {
        expect((await live.next("kept")).reason, title).toContain(words);
        const file = live.all("kept").at(-1).file;
        expect((await live.save(sources[file], file)).reason, title).toBe(
          `${file} was saved again`,
        );
      }
      if (kind === "error") continue;
      const now = kind === "kept" ? comparable(await live.ask()) : answer;
      expect(now, title).toEqual(await freshAnswer(sources, type, options));
      expect(live.all("kept").slice(kind === "kept" ? said + 1 : said), title).toEqual([]);
    }
  });
});
