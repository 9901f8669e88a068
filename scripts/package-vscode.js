// Bundles the VS Code extension, and packs it as editors/vscode/srcd.vsix.
import fs from "node:fs";
import path from "node:path";
import { createVSIX } from "@vscode/vsce";
import { build } from "esbuild";

const root = path.join(import.meta.dirname, "..");
const folder = path.join(root, "editors/vscode");

const { metafile } = await build({
  absWorkingDir: root,
  entryPoints: [path.join(folder, "src/extension.ts")],
  outfile: path.join(folder, "dist/extension.cjs"),
  bundle: true,
  platform: "node",
  target: "node20",
  external: ["vscode"],
  metafile: true,
});

// The licences of the bundled packages ask to go with every copy.
const packages = Object.keys(metafile.inputs).flatMap(
  (file) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? [],
);
const licences = [".", ...new Set(packages)].flatMap((each) => {
  const home = path.join(root, each);
  const name = fs.readdirSync(home).find((file) => /^licen[cs]e/i.test(file));
  const title = each === "." ? "srcd" : path.basename(each);
  return name ? `${title}\n\n${fs.readFileSync(path.join(home, name), "utf8")}` : [];
});
fs.writeFileSync(path.join(folder, "dist/LICENSES.txt"), licences.join("\n\n"));

await createVSIX({
  cwd: folder,
  packagePath: path.join(folder, "srcd.vsix"),
  dependencies: false,
  allowMissingRepository: true,
  skipLicense: true,
});
