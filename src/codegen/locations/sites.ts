// Compiles the intrinsics, and the calls of functions that are known to take a location. Here `log`
// has `callerSrc()` as the default of its second parameter, and the linker picks the indexes:
//
//   src()         becomes   __srcd[0]
//   log("a")      becomes   log("a", __srcd[1])
//   callerSrc()   becomes   __srcd.callerSrc()

import type TS from "typescript";
import { TABLE } from "../../loctable/table.js";
import { intrinsicsTakenBy } from "../../syntax/analysis/declare.js";
import { functionThatRuns } from "../../syntax/analysis/shape.js";
import { Kind, ts } from "../../syntax/parsing/typescript.js";
import { Mark } from "../body.js";
import { Rank } from "../edits.js";
import { type Emission, report } from "../emission.js";

const INTRINSICS = new Set(["src", "callerSrc", "returnAddress", "resolveSource"]);

/** Compiles each use of an intrinsic, and passes a location to each callee known to take one. */
export function compileSites(emission: Emission): void {
  const { draft, surroundings } = emission;
  for (const { node, declaration } of draft.analysis.references) {
    const name = declaration
      ? declaration.intrinsic
      : surroundings.bindings.get(node.text)?.intrinsic;
    if (name !== undefined) compileIntrinsic(emission, node, name);
    else if (node.text === "require") removeRequire(emission, node);
  }
  if (surroundings.locations.size === 0) return;
  for (const { node, call } of draft.callSites) {
    const positions = surroundings.locations.get(call);
    if (positions) passLocation(emission, node, positions);
  }
}

function compileIntrinsic(emission: Emission, identifier: TS.Identifier, taken: string): void {
  const { parent } = identifier;
  const access = taken === "*" && ts.isPropertyAccessExpression(parent) ? parent : undefined;
  const callee = access ?? identifier;
  const name = access?.name.text ?? taken;
  const call = callee.parent;
  if (name !== "*" && !INTRINSICS.has(name)) {
    report(emission, callee, `"srcd" exports no function named ${JSON.stringify(name)}.`);
  } else if (name === "*") {
    report(
      emission,
      callee,
      `The functions of "srcd" can only be called, as in ${identifier.text}.src().`,
    );
  } else if (!ts.isCallExpression(call) || call.expression !== callee) {
    report(emission, callee, `${name} can only be called: the compiler replaces each call.`);
  } else if (name !== "src") {
    emission.edits.replaceNode(callee, `${TABLE}.${name}`);
    emission.needs.add("stack");
  } else if (call.arguments.length > 0) {
    report(emission, callee, "src() takes no arguments.");
  } else if (emission.settings.allowsTopLevelSites || isInFunction(emission, call)) {
    emission.edits.replaceNode(call, "", Mark.Site, addSite(emission, call));
  } else {
    const optIn = '"srcd": { "topLevel": true }';
    report(
      emission,
      callee,
      `src() is outside a function. To allow that, put ${optIn} in tsconfig.json.`,
    );
  }
}

function isInFunction({ draft }: Emission, site: TS.Node): boolean {
  return draft.unit.shape.form !== "statement" || functionThatRuns(site) !== undefined;
}

/** A site is where V8 would point for the call. */
function addSite(
  { edits, sites, ownOffset }: Emission,
  call: TS.CallExpression | TS.NewExpression,
): number {
  const { expression } = call;
  const name = ts.isPropertyAccessExpression(expression) ? expression.name : expression;
  return sites.push(ownOffset(edits.startOf(ts.isNewExpression(call) ? call : name))) - 1;
}

function passLocation(
  emission: Emission,
  call: TS.CallExpression | TS.NewExpression,
  positions: number[],
): void {
  const given = call.arguments;
  let count = given?.length ?? 0;
  const missing = positions.filter((position) => position >= count);
  if (missing.length === 0 || given?.some(ts.isSpreadElement)) return;
  const site = addSite(emission, call);
  const [at, rank] = given ? [given.end, Rank.End] : [call.end, Rank.Complete];
  let separator = given ? (count > 0 && !given.hasTrailingComma ? ", " : "") : "(";
  for (const position of missing) {
    emission.edits.add(
      at,
      at,
      rank,
      separator + "void 0, ".repeat(position - count),
      Mark.Site,
      site,
    );
    separator = ", ";
    count = position + 1;
  }
  if (!given) emission.edits.insert(at, rank, ")");
}

/** Built output must run without srcd, so `const { src } = require("srcd")` goes. */
function removeRequire({ edits }: Emission, identifier: TS.Identifier): void {
  const declaration = ts.findAncestor(identifier, ts.isVariableDeclaration);
  if (!declaration || !intrinsicsTakenBy(declaration)) return;
  const list = declaration.parent as TS.VariableDeclarationList;
  if (list.declarations.length === 1 && ts.isVariableStatement(list.parent)) {
    edits.replaceNode(list.parent, list.parent.parent.kind === Kind.SourceFile ? "" : ";");
  } else {
    edits.replaceNode(declaration, "{} = 0");
  }
}
