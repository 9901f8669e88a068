import type TS from "typescript";
import { isLent, errorMessageFor } from "../../syntax/analysis/borrowed.js";
import { hasModifier } from "../../syntax/parsing/dialect.js";
import { borrowingsOf } from "../../syntax/units/draft.js";
import { dottedPath } from "../../syntax/parsing/expressions.js";
import { functionThatRuns, isInitializer } from "../../syntax/analysis/shape.js";
import { hasLineBreak, skipTrivia } from "../../syntax/text/trivia.js";
import { Kind, ts } from "../../syntax/parsing/typescript.js";
import { type Emission, report } from "../emission.js";

/** Reports syntax that the code around it does not allow. */
export function reportMisplaced(emission: Emission): void {
  const { draft, surroundings } = emission;
  for (const { what, node, scope } of borrowingsOf(draft)) {
    const isLegal = isLent(what, scope) ?? !surroundings.unlent.includes(what);
    if (!isLegal) report(emission, node, errorMessageFor(what));
  }
  for (const node of draft.analysis.foreign) {
    if (ts.isDecorator(node) && !canBeDecorated(node.parent)) {
      report(
        emission,
        node,
        "A decorator is not valid here: only a class or a member can have one.",
      );
    }
  }
  // Such a statement is erased, so V8 would never see it.
  for (const node of draft.analysis.nestedLinks) {
    const isImport = ts.isImportDeclaration(node);
    if (isImport ? node.importClause?.phaseModifier === Kind.TypeKeyword : node.isTypeOnly)
      continue;
    const keyword = isImport ? "import" : "export";
    report(emission, node, `An ${keyword} statement must be at the top level of its file.`);
  }
  if (surroundings.hasUnreachable) reportAmbientEnums(emission);
  for (const node of draft.analysis.awaits) checkAwait(emission, node);
}

/**
 * V8 takes a misplaced `await` for a variable. So it blames the next token, and finds no fault at
 * all in `await (0, lib.f)()`, which is what `await f()` may compile to.
 */
function checkAwait(emission: Emission, node: TS.AwaitExpression): void {
  const around = functionThatRuns(node);
  if (!around && emission.settings.commonjs && !mayBeVariable(node, emission.draft.text)) {
    report(emission, node, "A top-level await needs an ES module. This file compiles to CommonJS.");
  } else if (ts.isFunctionLike(around) && !hasModifier(around, Kind.AsyncKeyword)) {
    report(emission, node, "await can only be used in an async function. This one is not.");
  } else if (around && isInitializer(around)) {
    report(emission, node, "await cannot be used in a class field or a static block.");
  }
}

/** A script may have a variable named `await`, as in `await(1)`. */
function mayBeVariable({ expression: { pos } }: TS.AwaitExpression, text: string): boolean {
  const next = skipTrivia(text, pos);
  return "([`+-/".includes(text[next]!) || hasLineBreak(text.slice(pos, next));
}

function canBeDecorated(node: TS.Node): boolean {
  if (ts.isParameter(node)) return isMember(node.parent);
  return ts.isClassLike(node) || (isMember(node) && !ts.isConstructorDeclaration(node));
}

function isMember(node: TS.Node): boolean {
  return ts.isClassLike(node.parent) && !ts.isClassStaticBlockDeclaration(node);
}

function reportAmbientEnums(emission: Emission): void {
  for (const { node, declaration } of emission.draft.analysis.references) {
    const paths = declaration
      ? undefined
      : emission.surroundings.bindings.get(node.text)?.unreachable;
    if (!paths) continue;
    const access = ts.findAncestor(node, ({ parent }) => !ts.isPropertyAccessExpression(parent))!;
    const path = paths.find((each) => `${dottedPath(access)}.`.startsWith(`${each}.`));
    const cure = "Declare it at the top level of a file.";
    if (path)
      report(emission, node, `The ambient const enum ${path} has no value at run time. ${cure}`);
  }
}
