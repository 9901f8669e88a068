// Rewrites the specifiers in code, and `import()` itself where it must become `require()`:
//
//   import("./a.ts")   becomes   import("./a.js")     under rewriteRelativeImportExtensions
//   import("a")        becomes   Promise.resolve().then(() => __importStar(require("a")))

import { contains, loadedBy, requiredBy, resolvedBy } from "../../syntax/parsing/expressions.js";
import { Kind, ts } from "../../syntax/parsing/typescript.js";
import { Rank } from "../edits.js";
import type { Emission } from "../emission.js";
import type { Settings } from "../settings.js";
import { asUrl } from "./url.js";

/** A specifier as the output has it, under `rewriteRelativeImportExtensions` if that is on. */
export function outputSpecifier(specifier: string, { rewritesTsxTo }: Settings): string {
  const isRewritten =
    rewritesTsxTo && /^\.\.?\//.test(specifier) && !/\.d\.(?:[^./]+\.)?[cm]?ts$/.test(specifier);
  return isRewritten
    ? specifier.replace(/\.([cm]?)ts$/, ".$1js").replace(/\.tsx$/, rewritesTsxTo)
    : specifier;
}

/**
 * Rewrites `import()` for CommonJS, and the specifiers that it, `require()` and `resolve()` are
 * given.
 */
export function rewriteImportCalls({
  draft,
  settings,
  surroundings,
  edits,
  needs,
}: Emission): void {
  const { lowersImportCall, rewritesTsxTo, interop, dialect } = settings;
  if (!lowersImportCall && !rewritesTsxTo && surroundings.paths.size === 0) return;
  for (const call of draft.analysis.calls) {
    const isImport = call.expression.kind === Kind.ImportKeyword;
    const isRequire = dialect.scriptKind === ts.ScriptKind.JSX && requiredBy(call) !== undefined;
    const argument = call.arguments?.[0];
    const path =
      ts.isCallExpression(call) && surroundings.paths.get(loadedBy(call) ?? resolvedBy(call) ?? "");
    if (!argument || !(isImport || isRequire || path)) continue;
    let [open, close] = ["", ""];
    if (path) {
      const isNodeImport = isImport && !lowersImportCall;
      const isUrl = isNodeImport || contains(call.expression, ts.isMetaProperty);
      edits.replaceNode(argument, JSON.stringify(isUrl ? asUrl(path) : path));
      const lacksType = isNodeImport && path.endsWith(".json") && call.arguments!.length === 1;
      if (lacksType) close = ', { with: { type: "json" } }';
    } else if (rewritesTsxTo && ts.isStringLiteralLike(argument)) {
      edits.replaceNode(argument, JSON.stringify(outputSpecifier(argument.text, settings)));
    } else if (rewritesTsxTo) {
      needs.add("helper __rewriteRelativeImportExtension");
      open = "__rewriteRelativeImportExtension(";
      close = rewritesTsxTo === ".jsx" ? ", true)" : ")";
    }
    if (!isImport || !lowersImportCall) {
      if (open) edits.insert(call.arguments!.pos, Rank.Open, open);
      if (close) edits.insert(argument.end, Rank.End, close);
      continue;
    }
    if (interop) needs.add("helper __importStar");
    const load = interop ? "__importStar(require(s))" : "require(s)";
    const start = edits.startOf(call);
    if (ts.isStringLiteral(argument)) {
      // A literal stays inside `require`, where bundlers look for it.
      const [before, after] = load.split("(s)");
      edits.replace(start, call.arguments!.pos, `Promise.resolve().then(() => ${before}(`);
      edits.replace(argument.end, call.end, `)${after})`);
    } else {
      edits.replace(start, call.arguments!.pos, `Promise.resolve(String(${open}`);
      edits.replace(argument.end, call.end, `${close})).then((s) => ${load})`);
    }
  }
}
