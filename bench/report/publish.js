import fs from "node:fs";
import path from "node:path";
import { REPO } from "../harness/settings.js";

/** Replaces the marked blocks of the docs, by name, and the charts beside them. */
export function publish(blocks, charts) {
  for (const [name, { page, text }] of Object.entries(blocks)) {
    const file = path.join(REPO, page);
    const block = new RegExp(`(<!-- ${name}: .*? -->\\n)[^]*(<!-- end of ${name} -->)`);
    const old = fs.readFileSync(file, "utf8");
    if (!block.test(old)) throw new Error(`${page} has lost the comments around its ${name}.`);
    fs.writeFileSync(
      file,
      old.replace(block, (_, start, end) => `${start}\n${text}\n${end}`),
    );
  }
  for (const [name, chart] of Object.entries(charts))
    fs.writeFileSync(path.join(REPO, "docs", name), chart);
}
