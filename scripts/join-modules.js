// Node takes about a millisecond to find, read and link each module, and a short program waits for
// some eighty of srcd's. This joins the modules behind a few entries into those entries' files.
// The modules themselves stay in dist, for every other importer.
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { build, transform } from "esbuild";

const dist = fileURLToPath(new URL("../dist/", import.meta.url));

/** The entries of one group are in one folder, and share one copy of what they import. */
const GROUPS = [
  ["cli/main.js", "cli/run.js", "cli/live.js"],
  ["cli/live-session.js"],
  ["run/install.js", "run/own-provider.js", "run/cached-provider.js"],
  ["live/agent/agent.js", "live/agent/provider.js", "live/agent/waiting.js"],
];

/** Code outside a group shares their state or their classes, so there must be one copy of each. */
const SINGLE = [
  "cli/invocation.js",
  "live/agent/ask.js",
  "live/agent/builtins.js",
  "live/pipes.js",
  "project/problems.js",
  "run/install.js",
  "run/own-module.js",
  "run/parent.js",
  "syntax/text/hash.js",
].map((file) => path.join(dist, file));

/**
 * The session loads `daemon/folder-events.js` with `import()`, and a save may `require` the compiler
 * meanwhile. Node cannot require a module that an `import()` has begun, so what both need loads first.
 */
const LOADED_FIRST = { "cli/live-session.js": ["project/paths.js", "project/spelling.js"] };

function keepingPaths(folder, apart) {
  const from = (file) => `./${path.relative(folder, file).replaceAll("\\", "/")}`;
  const setup = (bundler) => {
    bundler.onResolve({ filter: /^\./ }, ({ kind, path: specifier, resolveDir }) => {
      const file = path.resolve(resolveDir, specifier);
      const staysApart = kind === "dynamic-import" || apart.includes(file);
      return staysApart && kind !== "entry-point"
        ? { path: from(file), external: true }
        : undefined;
    });
    // A module finds other files from its own URL, which must stay what it was.
    bundler.onLoad({ filter: /\.js$/ }, async ({ path: file }) => {
      const define = { "import.meta.url": "moduleUrl" };
      const { code } = await transform(fs.readFileSync(file, "utf8"), { define });
      const url = `const moduleUrl = new URL(${JSON.stringify(from(file))}, import.meta.url).href;\n`;
      return {
        contents: code.includes("moduleUrl")
          ? code.replace(/^(?:#!.*\n)?/, (line) => line + url)
          : code,
      };
    });
  };
  return { name: "keeping-paths", setup };
}

for (const old of fs.readdirSync(dist, { recursive: true }))
  if (path.basename(old).startsWith("joined-")) fs.rmSync(path.join(dist, old));

for (const group of GROUPS) {
  const entryPoints = group.map((file) => path.join(dist, file));
  const outdir = path.dirname(entryPoints[0]);
  const first = (LOADED_FIRST[group[0]] ?? []).map((file) => path.join(dist, file));
  await build({
    entryPoints,
    outdir,
    absWorkingDir: dist,
    allowOverwrite: true,
    bundle: true,
    splitting: true,
    chunkNames: "joined-[hash]",
    format: "esm",
    platform: "node",
    packages: "external",
    plugins: [keepingPaths(outdir, [...SINGLE, ...first])],
  });
}
