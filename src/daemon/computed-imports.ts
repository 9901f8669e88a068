// `rewritePaths` rewrites only literals. This finds the other specifiers that `srcd run` would
// follow and plain Node will not, such as import(`@/commands/${name}`).
import tokenize, { type JSXToken, type Token } from "js-tokens";
import { type Problem, problemAt } from "../project/problems.js";
import type { Project } from "../project/project.js";
import { Resolver } from "../project/resolve.js";
import type { Pieces } from "./pieces.js";

/** Quick enough for every save. It also matches inside comments and strings. */
const COMPUTED =
  /(?<![\w$.])(import|require(?:\.resolve)?|import\.meta\.resolve)\s*\(\s*(?:`([^`$]+)\$\{|["']([^"'\n]+)["']\s*\+)/g;

interface Source {
  file: string;
  text: string;
  /** What it was compiled to. */
  code: Pieces;
}

/** A warning for each. */
export function computedImports(source: Source, project: Project): Problem[] {
  const { file, text, code } = source;
  const calls = [...text.matchAll(COMPUTED)].flatMap((match) => {
    const [all, callee, inTemplate, inString] = match;
    const prefix = inTemplate ?? inString!;
    const isRelative = /^\.\.?\//.test(prefix);
    if (!isRelative && !new Resolver(project).isAliasedFolder(prefix, file)) return [];
    return { callee, prefix, isRelative, start: match.index + all.search(/[`"']/) };
  });
  if (calls.length === 0) return [];
  const tokens = significantTokens(file, text);
  return calls.flatMap(({ callee, prefix, isRelative, start }) => {
    const argument = argumentAt(tokens, start);
    if (!argument) return [];
    const { end, suffix } = argument;
    const isNodeImport = callee === "import" && code.some((piece) => /\bimport\(/.test(piece));
    const isRenamed = callee === "import" && project.options.rewriteRelativeImportExtensions;
    const fault = !isRelative
      ? `Node does not know the alias in ${JSON.stringify(prefix)}`
      : /\.(?:[cm]?ts|tsx)$/.test(suffix) && !isRenamed
        ? "the output has no TypeScript files"
        : isNodeImport && !/[.?]/.test(suffix)
          ? "Node adds no extension to an import"
          : undefined;
    if (!fault) return [];
    const message = `"rewritePaths" cannot rewrite a computed specifier, and ${fault}. Write a relative path that ends in ".js".`;
    return problemAt("warning", message, { file, text, start, end });
  });
}

type Placed = (Token | JSXToken) & { start: number };

function significantTokens(file: string, text: string): Placed[] {
  let end = 0;
  return [...tokenize(text, { jsx: !/\.[cm]?ts$/.test(file) })]
    .map((token) => ({ ...token, start: (end += token.value.length) - token.value.length }))
    .filter(({ type }) => !/Comment|WhiteSpace|LineTerminator/.test(type));
}

/** Where an argument ends, and the literal text that it ends with. Nothing if no token starts there. */
function argumentAt(tokens: Placed[], start: number): { end: number; suffix: string } | undefined {
  let index = tokens.findIndex((token) => token.start === start);
  if (index < 0) return undefined;
  for (let depth = 0; index < tokens.length; index++) {
    const { type, value } = tokens[index]!;
    if (depth === 0 && (value === ")" || value === ",")) break;
    if (type === "TemplateHead" || /^[([{]$/.test(value)) depth++;
    else if (type === "TemplateTail" || /^[)\]}]$/.test(value)) depth--;
  }
  const { type, value, start: last } = tokens[index - 1]!;
  const suffix = /StringLiteral|Template/.test(type) ? value.slice(1, -1) : "";
  return { end: last + value.length, suffix };
}
