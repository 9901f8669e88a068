import fs from "node:fs";
import path from "node:path";
import { REPO } from "../harness/settings.js";

const BLOCK = /(<!-- figures: .*? -->\n)[^]*(<!-- end of figures -->)/;
const IMAGE = "![Edit latency against file size, for srcd and its peers](latency.svg)";

/** Replaces the marked block of docs/performance.md, and the chart beside it. */
export function publish(report, chart, docs = path.join(REPO, "docs")) {
  const page = path.join(docs, "performance.md");
  const text = fs.readFileSync(page, "utf8");
  if (!BLOCK.test(text)) throw new Error(`${page} has lost the comments around its figures.`);
  fs.writeFileSync(
    page,
    text.replace(BLOCK, (_, start, end) => `${start}\n${IMAGE}\n\n${report}\n${end}`),
  );
  fs.writeFileSync(path.join(docs, "latency.svg"), chart);
}
