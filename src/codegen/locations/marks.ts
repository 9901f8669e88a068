// Marks each function that takes a location and becomes a member, for `offers.ts` to recognise. The
// function itself is left as it is, with the name that its place gives it.
// Here `info` takes a location as its parameter 1:
//
//   { info(…) {} }            becomes   __srcd.mark({ info(…) {} }, "info", "1")
//   class L { info(…) {} }    becomes
//     class L { static { __srcd.mark(this.prototype, "info", "1"); } info(…) {} }
import type TS from "typescript";
import { TABLE } from "../../loctable/table.js";
import { isReplacedByDecorator } from "../../syntax/parsing/dialect.js";
import { withWrappers } from "../../syntax/parsing/expressions.js";
import { isStatic } from "../../syntax/analysis/shape.js";
import { ts } from "../../syntax/parsing/typescript.js";
import type { Method } from "../body.js";
import { Rank } from "../edits.js";
import type { Emission } from "../emission.js";

interface Marked {
  node: TS.Node;
  method: Method;
}

const NONE: never[] = [];

export function markMembers(emission: Emission): Method[] {
  const { draft, surroundings, edits, needs } = emission;
  if (surroundings.members.size === 0) return NONE;
  needs.add("methods");
  const holders = new Map<TS.Node, Marked[]>();
  for (const { node, holder, member } of draft.memberSites) {
    const positions = surroundings.members.get(member);
    if (!positions) continue;
    const marked: Marked = { node, method: [member.name, positions.join()] };
    holders.set(holder, [...(holders.get(holder) ?? []), marked]);
  }
  // Of two holders that end at the same offset, the inner one must close first.
  for (const [holder, members] of [...holders].reverse()) {
    const wrap = (open: string, close: string, rank: Rank): void => {
      edits.insert(edits.startOf(holder), Rank.Inner, `${TABLE}.mark(${open}`);
      edits.insert(holder.end, rank, close);
    };
    const [name, positions] = members[0]!.method.map((each) => JSON.stringify(each));
    if (ts.isClassLike(holder)) markClass(emission, holder, members);
    else if (ts.isObjectLiteralExpression(holder)) wrap("", `, ${listOf(members)})`, Rank.Complete);
    else if (isField(holder)) wrap(`{ ${name}: `, ` }, ${name}, ${positions})[${name}]`, Rank.End);
    else wrap("[", `], "0", ${positions})[0]`, Rank.End);
  }
  return [...holders.values()].flatMap((members) => members.map(({ method }) => method));
}

function isField(value: TS.Node): boolean {
  return ts.isPropertyDeclaration(withWrappers(value).parent);
}

function listOf(members: Marked[]): string {
  return members.flatMap(({ method }) => method.map((each) => JSON.stringify(each))).join(", ");
}

/** The block comes first, so that no initialiser or decorator has yet replaced a method. */
function markClass(emission: Emission, node: TS.ClassLikeDeclaration, members: Marked[]): void {
  const { dialect } = emission.settings;
  // Where it lowers the block of such a class, TypeScript makes `this` undefined.
  const self = isReplacedByDecorator(node, dialect) ? node.name!.text : "this";
  const marks = [`${self}.prototype`, self].flatMap((holder) => {
    const own = members.filter((each) => isStatic(each.node) === (holder === self));
    return own.length === 0 ? [] : `${TABLE}.mark(${holder}, ${listOf(own)});`;
  });
  emission.edits.insert(node.members.pos, Rank.End, ` static { ${marks.join(" ")} }`);
  emission.lowers ||= dialect.target < ts.ScriptTarget.ES2022;
}
