// Real changes: the differences between published versions of packages that ship their sources.
import { execSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { diffLines } from "diff";
import { buildSync } from "esbuild";
import { RESULTS, sized } from "../harness/settings.js";
import { sourcesIn } from "./packages.js";

/** A change counts if it adds and removes no more lines than this, together. */
const SMALL_LINES = 30;

const FOLDER = path.join(RESULTS, "releases");

const range = (stem, from, to) =>
  Array.from({ length: to - from + 1 }, (_, n) => `${stem}.${from + n}`);

/** Each run of versions follows one another with none left out. */
export const SERIES = sized(
  {
    zod: {
      entry: "v4/index",
      versions: [...range("4.1", 0, 13), "4.2.0", "4.2.1", ...range("4.3", 0, 6)],
    },
    "@tanstack/query-core": {
      entry: "index",
      versions: [
        ...range("5.101", 0, 4),
        ...range("5.102", 0, 8),
        ...range("5.103", 0, 3),
        ...range("5.104", 0, 5),
      ],
    },
    "@trpc/server": {
      entry: "unstable-core-do-not-import",
      versions: [
        "11.3.0",
        "11.3.1",
        ...range("11.4", 0, 4),
        "11.5.0",
        "11.5.1",
        "11.6.0",
        ...range("11.7", 0, 2),
        "11.8.0",
        "11.8.1",
      ],
    },
    effect: { entry: "index", versions: [...range("3.19", 8, 19), "3.20.0", "3.20.1"] },
  },
  { zod: { entry: "v4/index", versions: range("4.1", 4, 6) } },
);

function install(name, versions) {
  const prefix = path.join(FOLDER, name.replace(/\W/g, ""));
  const folders = versions.map((version) => path.join(prefix, "node_modules", `v${version}`));
  if (!folders.every((folder) => fs.existsSync(folder))) {
    const specs = versions.map((version) => `v${version}@npm:${name}@${version}`).join(" ");
    fs.mkdirSync(prefix, { recursive: true });
    const flags = "--prefix . --no-save --ignore-scripts --legacy-peer-deps --no-audit --no-fund";
    execSync(`npm install ${flags} ${specs}`, { cwd: prefix, stdio: ["ignore", 2, 2] });
  }
  return folders;
}

/** The sources that a program which imports `entry` loads. */
function loadedFrom(folder, entry) {
  const options = {
    bundle: true,
    write: false,
    metafile: true,
    packages: "external",
    platform: "node",
    format: "esm",
    tsconfigRaw: "{}",
    logLevel: "error",
  };
  const { metafile } = buildSync({
    ...options,
    absWorkingDir: folder,
    entryPoints: [`src/${entry}.ts`],
  });
  return new Set(Object.keys(metafile.inputs));
}

function isSmall(before, after) {
  const parts = diffLines(before, after, { maxEditLength: SMALL_LINES });
  return parts !== undefined;
}

/**
 * The first version's sources, and for each later one its small changes to loaded files, one file
 * each, and all its other changes together.
 */
export function releasesOf(name) {
  const { entry, versions } = SERIES[name];
  const folders = install(name, versions);
  const trees = folders.map((folder) => sourcesIn(folder));
  const releases = trees.slice(1).map((tree, index) => {
    const loaded = [index, index + 1].map((each) => loadedFrom(folders[each], entry));
    const changed = Object.entries(tree).filter(([file, text]) => trees[index][file] !== text);
    const small = changed.filter(
      ([file, text]) => loaded.every((set) => set.has(file)) && isSmall(trees[index][file], text),
    );
    return { small, others: Object.fromEntries(changed.filter((each) => !small.includes(each))) };
  });
  return { first: trees[0], releases };
}
