// A tsconfig that is meant for a bundler says `"module": "esnext"` of code that was written for
// CommonJS. srcd cannot know that, but it can tell from Node's error.
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";

const NEEDS_COMMONJS =
  /^(?:(?:__dirname|__filename|require|module|exports) is not defined|Named export .* not found|The requested module '[^.].*' does not provide an export named)/;
/** The first of the user's sources in a stack, as a URL or as a path. */
const SOURCE = /(?:^|\(|at )((?:file:|\/|[a-z]:)(?:(?!node_modules)[^\n(])*?\.tsx?):\d+/im;

/** Adds the cause and the way out to the stack of an error that is about to end the program. */
export function explainFormatError(error: unknown): void {
  if (!(error instanceof Error) || !NEEDS_COMMONJS.test(error.message)) return;
  const found = SOURCE.exec(error.stack ?? "")?.[1];
  if (found === undefined) return;
  const require = createRequire(import.meta.url);
  const { Packages } = require("../project/packages.js") as typeof import("../project/packages.js");
  const { absolute } = require("../project/paths.js") as typeof import("../project/paths.js");
  const file = absolute(found.startsWith("file:") ? fileURLToPath(found) : found);
  if (new Packages().nearest(file)?.type === "module") return;
  error.stack +=
    `\n\nsrcd: This file ran as an ES module because of "module" in its tsconfig, though its ` +
    `package.json has no "type": "module". If it is meant to be CommonJS, use --module commonjs.`;
}
