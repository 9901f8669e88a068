// Writes a hash of the built code that shapes a cache entry. A version number would stay the same
// when a checkout is rebuilt, and reading all the code at each start took a tenth of a short run.
import { createHash } from "node:crypto";
import fs from "node:fs";

const dist = new URL("../dist/", import.meta.url);
const FOLDERS = [
  "cache",
  "codegen",
  "compiler",
  "live",
  "loctable",
  "project",
  "runtime",
  "syntax",
];

const hash = createHash("sha256");
for (const folder of FOLDERS) {
  const names = fs.readdirSync(new URL(folder, dist), { recursive: true });
  const scripts = names
    .map((name) => name.replaceAll("\\", "/"))
    .filter((name) => name.endsWith(".js"));
  for (const name of scripts.sort())
    hash.update(fs.readFileSync(new URL(`${folder}/${name}`, dist)));
}
fs.writeFileSync(new URL("cache/code-hash.txt", dist), hash.digest("hex"));
