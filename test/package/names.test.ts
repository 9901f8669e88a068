import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { REPO } from "../support/project.js";

/** Each has one meaning: what every command or provider exports, or a public name and its core. */
const SHARED = ["Compiler", "createProvider", "resolveSource", "run"];

test("no exported name has two meanings", () => {
  const folder = path.join(REPO, "src");
  const files = fs.readdirSync(folder, { recursive: true }).map(String);
  const names = files
    .filter((file) => file.endsWith(".ts"))
    .flatMap((file) => {
      const text = fs.readFileSync(path.join(folder, file), "utf8");
      const found = text.matchAll(
        /^export (?:async )?(?:class|const|function\*?|interface|type) (\w+)/gm,
      );
      return [...new Set([...found].map(([, name]) => name))];
    });
  const repeated = names.filter((name, index) => names.indexOf(name) !== index);
  expect([...new Set(repeated)].sort()).toEqual(SHARED);
});
