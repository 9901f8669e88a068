// test/integration/defaults.test.ts compares with the real tsc. This needs only its version number.
import { expect, test } from "vitest";
import { printedBy } from "../support/built.js";

const MAIN = `import { callerSrc } from "srcd";
import greet from "greet";
import * as whole from "greet";
import * as shape from "shape";
import * as unmarked from "unmarked";
const logger = { default(at = callerSrc()) {} };
async function main() {
  const [first] = [(await import("greet")).default]
  whole.default()
  new shape.default()
  const { default: second } = await import("greet");
  const { default: third, extra } = (await import("greet")) as any;
  const held = await import("greet");
  const all = [greet, whole, whole.default, (whole as any)?.default, first, second, third, held, held.default];
  console.log(all.every((each) => each === require("greet")), extra);
  console.log(new shape.default().sides, unmarked.default, held.default());
  const plain: any = {};
  console.log(plain.default, "default" in require("greet"));
}
main();
`;

test.each(["es2022", "es2015"])(
  "without esModuleInterop, a CommonJS package is its own default: %s",
  async (target) => {
    const tree = {
      "node_modules/typescript/package.json": { version: "5.9.3" },
      "node_modules/greet/index.js": `module.exports = Object.assign(() => "hello", { extra: 1 });`,
      "node_modules/shape/index.js": `module.exports = class { sides = 3 };`,
      "node_modules/unmarked/index.js": `exports.default = "its own";`,
      "src/main.ts": MAIN,
    };
    expect(await printedBy(tree, { module: "commonjs", target })).toEqual([
      "true 1",
      "3 its own hello",
      "undefined false",
    ]);
  },
);
