// A *stand-in* is the text that TypeScript's transformers get for a unit: its own text, with a stub
// in each hole and just enough around it. Calls to the markers below identify each part in the
// transformers' output.
//
//   async function f() { return () => 1; }
//
//   export {};__srcd_start();
//   async function f() { return () => {__srcd_unit(0);}; }
import { TABLE } from "../../loctable/table.js";
import type { Hole } from "../../syntax/analysis/findings.js";
import { wrapperOf } from "../../syntax/parsing/parse.js";
import type { Scope } from "../../syntax/analysis/scope.js";
import { firstIndex } from "../../syntax/text/search.js";
import { isLink } from "../../syntax/analysis/top-level.js";
import { Kind, ts } from "../../syntax/parsing/typescript.js";
import { Mark } from "../body.js";
import { Rank } from "../edits.js";
import type { Emission } from "../emission.js";
import type { SourceOffset } from "../print.js";

export const Marker = {
  Start: "__srcd_start",
  End: "__srcd_end",
  /** `(child, ...selfNames)`: the function or field around this call is a child. */
  Unit: "__srcd_unit",
  /** `(child, ...selfNames)`: this statement is a child. */
  Body: "__srcd_body",
  /** `(...paths)`: the functions around this statement are these namespaces, innermost first. */
  Namespace: "__srcd_namespace",
} as const;

export interface StandIn {
  text: string;
  sourceOffset: SourceOffset;
}

export function standInFor(emission: Emission): StandIn {
  const { draft, edits, surroundings, ownOffset } = emission;
  for (const node of draft.roots) if (isLink(node)) edits.replaceNode(node, ";");
  for (const node of draft.analysis.enums) {
    const declare = node.modifiers?.find(({ kind }) => kind === Kind.DeclareKeyword);
    if (declare) edits.removePrefix(declare);
  }
  markNamespaces(emission);

  const { prefix, suffix } = wrapperOf(draft.unit.shape);
  let text = `${surroundings.before}export {};${Marker.Start}();\n${prefix}`;
  /** Each piece of `text`, and where in the draft it came from. */
  const pieces: { at: number; from: number; isCopy: boolean }[] = [];
  let position = draft.start;
  const copy = (end: number): void => {
    pieces.push({ at: text.length, from: position, isCopy: true });
    text += draft.text.slice(position, end);
  };
  for (const edit of edits.within(draft.start, draft.end)) {
    copy(edit.start);
    const isMapped = edit.end > edit.start && edit.mark !== Mark.Child;
    pieces.push({
      at: text.length,
      from: edit.origin ?? (isMapped ? edit.start : -1),
      isCopy: false,
    });
    text += edit.text;
    if (edit.mark === Mark.Site) text += `${TABLE}[${edit.argument}]`;
    if (edit.mark === Mark.Child) text += stubFor(draft.holes[edit.argument]!, edit.argument);
    position = edit.end;
  }
  copy(draft.end);
  pieces.push({ at: text.length, from: -1, isCopy: false });
  text += suffix;
  if (surroundings.after) text += `\n;${Marker.End}();${surroundings.after}`;

  const sourceOffset = (offset: number): number => {
    const piece = pieces[firstIndex(pieces.length, (index) => pieces[index]!.at > offset) - 1];
    if (!piece || piece.from < 0) return -1;
    return ownOffset(piece.isCopy ? piece.from + offset - piece.at : piece.from);
  };
  return { text, sourceOffset };
}

function stubFor({ shape, scope }: Hole, child: number): string {
  const list = [child, ...selfNames(scope)].join();
  if (shape.form === "gap") return "\n";
  if (shape.form === "body")
    return `\n;${Marker.Body}(${list});`.replace(";", shape.stub.endsWith(")") ? ";" : "");
  const call = `${Marker.Unit}(${list});`;
  return shape.form === "field" ? `${shape.stub} ${call}` : `${shape.stub} {${call}}`;
}

/** A stub mentions these names, to learn what TypeScript would have made of them in the child. */
export function selfNames(scope: Scope | undefined): string[] {
  const names: string[] = [];
  for (; scope; scope = scope.parent) if (scope.selfName) names.push(scope.selfName);
  return names;
}

function markNamespaces({ draft, edits }: Emission): void {
  for (const node of draft.analysis.namespaces) {
    const { body } = node;
    if (!body || !ts.isModuleBlock(body)) continue;
    const hole = draft.holes.find(
      ({ start, node }) => node && start > body.pos && start < body.end,
    );
    if (!hole) continue;
    const names: string[] = [];
    for (let each = node; each; each = ts.findAncestor(each.parent, ts.isModuleDeclaration)!) {
      names.unshift(each.name.text);
    }
    // `namespace A.B {}` has one block for both, so the marker lists both paths.
    const paths = [names.join(".")];
    for (let each = node.parent; ts.isModuleDeclaration(each); each = each.parent) {
      paths.push(names.slice(0, -paths.length).join("."));
    }
    const list = paths.map((path) => JSON.stringify(path)).join();
    edits.insert(body.statements.pos, Rank.End, `${Marker.Namespace}(${list});`);
  }
}
