// For where Node cannot resolve the imports of an ES module of srcd's that is loaded by `require`.
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { types } from "node:util";

export const OWN_FOLDER: string = fileURLToPath(new URL("..", import.meta.url));

/** The `data:` URL of an ES module that exports what `require(specifier)` gives in `file`. */
export function standIn(specifier: string, file: string): string {
  const exports = createRequire(file)(specifier) as object;
  const isCommonJs = !types.isModuleNamespaceObject(exports);
  const names = Object.keys(exports).filter((name) => !isCommonJs || name !== "default");
  const required = `createRequire(${JSON.stringify(file)})(${JSON.stringify(specifier)})`;
  const code = [
    `import { createRequire } from "node:module"; const all = ${required};`,
    isCommonJs ? "export default all;" : "",
    ...names
      .map((name) => JSON.stringify(name))
      .map((name, index) => `const _${index} = all[${name}]; export { _${index} as ${name} };`),
  ];
  return `data:text/javascript;base64,${Buffer.from(code.join("")).toString("base64")}`;
}
