// Over generated folders, aliases and spellings, tsc says which file a specifier means, and Node
// which names are its own. Built output and `srcd run` must load the same.
import { isBuiltin } from "node:module";
import path from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";
import { appTree, linesOf, problemsOfBuild } from "../support/built.js";
import { Scratch, type Tree } from "../support/project.js";
import { forSeeds, type Random } from "../support/random.js";
import { tscConfig } from "../support/tsconfig-oracle.js";

/** Few, so that files and folders share them. Most are also names of Node's modules. */
const NAMES = ["cart", "events", "util", "types", "index", "a.b"];
const ENDINGS = ["", "", "", "/", "/", ".js", ".ts", "/index", "/index.js", "/.", "/.."];
const ALIASES: [key: string, targets: string[]][] = [
  ["@/*", ["*"]],
  ["@/cart/*", ["util/*", "cart/*"]],
  ["~*", ["events/*", "*"]],
  ["*", ["types/*"]],
  ["events", ["cart"]],
  ["cart", ["cart/"]],
  ["util/*", ["*/index.ts"]],
];

const some = <T>(count: number, make: () => T) => Array.from({ length: count }, make);
const pathIn = (random: Random) => some(1 + random.below(2), () => random.pick(NAMES)).join("/");

function projectFrom(random: Random, module: string) {
  const tree: Tree = {};
  for (const stem of some(30, () => pathIn(random) + random.pick(["", "", "/index"]))) {
    const file = `src/${stem}${random.pick([".ts", ".ts", ".tsx"])}`;
    // Two sources cannot share an output.
    if (!(`src/${stem}.ts` in tree || `src/${stem}.tsx` in tree))
      tree[file] = `export const file = ${JSON.stringify(file)};`;
  }
  const baseUrl = random.pick(["src", undefined]);
  const aliases = ALIASES.filter(([key]) => key === "@/*" || random.below(2));
  const inSrc = (target: string) => (baseUrl ? `./${target}` : `./src/${target}`);
  const paths = Object.fromEntries(aliases.map(([key, targets]) => [key, targets.map(inSrc)]));
  const options = { module, moduleResolution: "bundler", jsx: "react-jsx", baseUrl, paths };
  return new Scratch(appTree(tree, { ...options, srcd: { rewritePaths: true } }));
}

test.each(["esnext", "commonjs"])("a specifier means one thing to all: %s", (module) =>
  forSeeds(2, async (random) => {
    const scratch = projectFrom(random, module);
    const { options } = tscConfig(scratch.path("tsconfig.json"));
    const folder = random.pick(["src", "src/cart"]);
    const meaningOf = (specifier: string) => {
      if (isBuiltin(specifier)) return "Node's";
      const importer = scratch.path(`${folder}/main.ts`);
      const found = ts.resolveModuleName(specifier, importer, options, ts.sys).resolvedModule;
      return found && path.relative(scratch.root, found.resolvedFileName).replaceAll("\\", "/");
    };
    const spell = () =>
      random.pick(["./", "../", "@/", "@/", "~", "", ""]) + pathIn(random) + random.pick(ENDINGS);
    const specifiers = [...new Set(["events", "util/types", ...some(400, spell)])].filter(
      meaningOf,
    );
    expect(specifiers.length).toBeGreaterThan(20);

    const lines = specifiers.map(
      (specifier, i) =>
        `import * as m${i} from "${specifier}"; console.log("${specifier}", m${i}.file ?? "Node's");`,
    );
    scratch.write({ [`${folder}/main.ts`]: lines.join("\n") });
    expect(await problemsOfBuild(scratch.root)).toEqual([]);
    const expected = specifiers.map((specifier) => `${specifier} ${meaningOf(specifier)}`);
    const [built, run] = await Promise.all([
      linesOf(scratch.node(`${folder.replace("src", "dist")}/main.js`)),
      linesOf(scratch.srcd("run", `${folder}/main.ts`)),
    ]);
    expect({ built, run }).toEqual({ built: expected, run: expected });
  }),
);
