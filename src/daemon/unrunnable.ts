import type { Host } from "../compiler/host.js";
import { confirm, findMentions } from "../project/imports.js";
import { isTypeScript } from "../project/inputs.js";
import { type Problem, problemAt } from "../project/problems.js";
import type { Pieces } from "./pieces.js";

const TYPESCRIPT_NAME = /\.(?:[cm]?ts|tsx)["'`]/;

/** A warning if compiled code still imports a source by its own name, which `outDir` does not have. */
export function unrunnableImport(
  source: { file: string; name: string; text: string },
  pieces: Pieces,
  host: Host,
): Problem | undefined {
  if (!pieces.some((piece) => TYPESCRIPT_NAME.test(piece))) return undefined;
  const code = pieces.join("");
  const { file, name, text } = source;
  const mentions = findMentions(code).filter(
    ({ specifier, quote }) =>
      quote !== undefined &&
      isTypeScript(specifier) &&
      // A package's `imports` may lead from such a name to the output.
      !specifier.startsWith("#") &&
      host.resolve(specifier, name) !== undefined,
  );
  const specifier = mentions.length > 0 && confirm("output.js", code, mentions)[0]?.specifier;
  if (!specifier) return undefined;
  const start = findMentions(text).find((each) => each.specifier === specifier)?.quote ?? 0;
  const cure = specifier.startsWith(".")
    ? '"rewriteRelativeImportExtensions": true in "compilerOptions"'
    : '"srcd": { "rewritePaths": true } in tsconfig.json';
  const message = `The output cannot run: it imports ${JSON.stringify(specifier)}, which is compiled to JavaScript. Set ${cure}.`;
  return problemAt("warning", message, { file, text, start, end: start + specifier.length + 2 });
}
