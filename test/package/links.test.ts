import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { REPO } from "../support/project.js";

const FENCED = /^ *(`{3,}|~{3,})[^]*?^ *\1 *$/gm;
const CODE_SPAN = /(`+).*?\1/g;
/** `[text](target)` and images, `[name]: target`, and HTML's `href` and `src`. */
const TARGET = /\]\(<?([^\s)>]+)|^\[[^\]]+\]: +<?([^\s>]+)|\b(?:href|src)="([^"]+)"/gm;
const NOT_RELATIVE = /^(?:[a-z][a-z\d+.-]*:|\/\/)/i;

function targetsIn(markdown: string): string[] {
  const prose = markdown.replace(FENCED, "").replace(CODE_SPAN, "");
  return [...prose.matchAll(TARGET)]
    .map(([, inline, reference, html]) => (inline ?? reference ?? html)!)
    .filter((target) => !NOT_RELATIVE.test(target));
}

/** GitHub's rule: lower case, no punctuation, a hyphen for each space, and a number on a repeat. */
function slugsIn(markdown: string): string[] {
  const slugs: string[] = [];
  for (const [, heading] of markdown.replace(FENCED, "").matchAll(/^#{1,6} +(.*?) *$/gm)) {
    const base = heading!
      .replace(/\]\([^)]*\)/g, "")
      .toLowerCase()
      .replace(/[^\p{L}\p{M}\p{N}_ -]/gu, "")
      .replaceAll(" ", "-");
    let slug = base;
    for (let repeat = 1; slugs.includes(slug); repeat++) slug = `${base}-${repeat}`;
    slugs.push(slug);
  }
  return slugs;
}

function leadsSomewhere(page: string, target: string): boolean {
  const [name, fragment] = target.split("#").map(decodeURIComponent);
  const file = name ? path.join(path.dirname(page), name) : page;
  if (!fs.existsSync(file)) return false;
  if (fragment === undefined) return true;
  return file.endsWith(".md") && slugsIn(fs.readFileSync(file, "utf8")).includes(fragment);
}

test("every relative link and image leads to a file, and every fragment to a heading", () => {
  const links = execFileSync("git", ["ls-files", "-z", "*.md"], { cwd: REPO, encoding: "utf8" })
    .split("\0")
    .filter((page) => page && !page.split("/").includes("node_modules"))
    .flatMap((page) =>
      targetsIn(fs.readFileSync(path.join(REPO, page), "utf8")).map((target) => ({ page, target })),
    );

  expect(links.length).toBeGreaterThan(60);
  expect(links.filter(({ target }) => target.includes("#")).length).toBeGreaterThan(20);
  expect(
    links.filter(({ page, target }) => !leadsSomewhere(path.join(REPO, page), target)),
  ).toEqual([]);
});

test("links are found in prose, and not in code", () => {
  const markdown = [
    "[`a`](a.md#b) ![c](c.svg) [d](https://example.com) `[e](e.md)`",
    "```\n[f](f.md)\n```",
    '[g]: g.md\n<img src="h.png">',
  ].join("\n");
  expect(targetsIn(markdown)).toEqual(["a.md#b", "c.svg", "g.md", "h.png"]);
});

test("headings get GitHub's slugs", () => {
  const markdown = "# `srcd run` and [tsc's](a.md) --check\n```sh\n# no\n```\n## A\n### A\n";
  expect(slugsIn(markdown)).toEqual(["srcd-run-and-tscs---check", "a", "a-1"]);
});

test("a missing file or heading is noticed", () => {
  const readme = path.join(REPO, "README.md");
  expect(leadsSomewhere(readme, "#srcd")).toBe(true);
  expect(leadsSomewhere(readme, "#no-such-heading")).toBe(false);
  expect(leadsSomewhere(readme, "docs/no-such-page.md")).toBe(false);
});
