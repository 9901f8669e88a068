// The linter holds this rule too, but does not follow `import()` or `require()`.
import fs from "node:fs";
import path from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";
import { REPO } from "../support/project.js";

const SOURCES = path.join(REPO, "src");

function importsOf(file: string) {
  const text = fs.readFileSync(path.join(SOURCES, file), "utf8");
  const { importedFiles } = ts.preProcessFile(text, true, true);
  const commands = [...text.matchAll(/\bload\("(.+?)"\)/g)].map(([, name]) => name);
  return [...importedFiles.map(({ fileName }) => fileName), ...commands]
    .filter((name) => name.startsWith("."))
    .map((name) => path.join(path.dirname(file), name.replace(/\.js$/, ".ts")));
}

test("no source reaches itself through imports, whether of types or lazy", () => {
  const cycles: string[] = [];
  const seen = new Set<string>();
  const visit = (file: string, way: string[]) => {
    if (way.includes(file)) cycles.push([...way.slice(way.indexOf(file)), file].join(" → "));
    if (seen.has(file)) return;
    seen.add(file);
    for (const imported of importsOf(file)) visit(imported, [...way, file]);
  };
  const files = fs.readdirSync(SOURCES, { recursive: true }).map(String);
  for (const file of files) if (file.endsWith(".ts")) visit(file, []);
  expect(cycles).toEqual([]);
});
