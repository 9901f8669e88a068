// A call of a method whose name takes a location somewhere offers its entry. `a.info(b)` becomes
//
//   (r = a, f = r.info, x = b,
//     typeof table === "undefined" ? Reflect.apply(f, r, [x]) :
//     table.takes(f, "a.info", "1") ? f.call(r, x, entry) : table.invoke(f, r, x))
//
// There is no table where the function has been sent as text, to a worker or a browser.
// Everything is evaluated once and in order, and no frame comes between caller and callee. The
// temporaries are the function's own variables: any that were shared would be slow to write.
import type TS from "typescript";
import { TABLE } from "../../loctable/table.js";
import { unwrap } from "../../syntax/parsing/expressions.js";
import { Kind, ts } from "../../syntax/parsing/typescript.js";
import { Mark } from "../body.js";
import { chainEnd, Guards, isRewritable, lastOptionalLink } from "./chains.js";
import { Rank } from "../edits.js";
import type { Emission } from "../emission.js";
import { homeOf, Temporaries } from "./temporaries.js";

type MethodCall = TS.CallExpression & { expression: TS.PropertyAccessExpression };

export function offerLocations(emission: Emission): void {
  const { draft, surroundings, edits } = emission;
  if (surroundings.methods.size === 0) return;
  const known = new Set(
    draft.callSites.flatMap(({ node, call }) => (surroundings.locations.has(call) ? node : [])),
  );
  const intrinsics = intrinsicsIn(emission);
  const offered = new Set<TS.Node>();
  const temporaries = new Temporaries(edits);
  const guards = new Guards(edits, temporaries);
  // An outer call comes before those inside it, which is the order in which they must open.
  for (const call of draft.analysis.calls) {
    if (!isMethodCall(call) || known.has(call)) continue;
    const given = call.arguments.length;
    const lists = surroundings.methods.get(call.expression.name.text);
    const wanting = lists?.filter((positions) => positions.at(-1)! >= given) ?? [];
    if (wanting.length === 0 || call.arguments.some(ts.isSpreadElement)) continue;
    const home = homeOf(call);
    if (!home || !isRewritable(call) || intrinsics.has(call.expression.expression)) continue;
    emission.needs.add("methods");
    offered.add(call.expression);
    offer(
      emission,
      call,
      wanting,
      () => temporaries.add(home),
      (open) => {
        const link = lastOptionalLink(call.expression);
        if (link) guards.open(link, home, open);
        else edits.insert(edits.startOf(call), Rank.Inner, open);
      },
    );
  }
  guards.finish((link) => offered.has(link));
  temporaries.declare();
}

function isMethodCall(call: TS.Node): call is MethodCall {
  return ts.isCallExpression(call) && ts.isPropertyAccessExpression(call.expression);
}

/** The uses of `import * as srcd`, whose members are not methods. */
function intrinsicsIn({ draft, surroundings }: Emission): Set<TS.Node> {
  const uses = draft.analysis.references.filter(
    ({ node, declaration }) => (declaration ?? surroundings.bindings.get(node.text))?.intrinsic,
  );
  return new Set(uses.map(({ node }) => node));
}

function offer(
  { edits, sites, ownOffset }: Emission,
  call: MethodCall,
  lists: number[][],
  temporary: () => string,
  open: (text: string) => void,
): void {
  const { expression: receiver, name } = call.expression;
  const [self, callee] = [temporary(), temporary()];
  if (receiver.kind === Kind.SuperKeyword) {
    open(`(${self} = this, ${callee} = `);
  } else {
    const [before, after] = unnamed(receiver);
    open(`(${self} = ${before}`);
    // In `a?.info`, the guard has put its variable in the place of the `?.`.
    const end = call.expression.questionDotToken ? edits.startOf(name) : receiver.end;
    const rest = call.expression.questionDotToken ? "." : "";
    edits.insert(end, Rank.End, `${after}, ${callee} = ${self}${rest}`);
  }

  let pending = call.questionDotToken ? `, ${callee} == null ? void 0 : (` : ", ";
  let position = name.end;
  const given = call.arguments.map((argument) => {
    const variable = temporary();
    const [before, after] = unnamed(argument);
    edits.replace(position, argument.pos, `${pending}${variable} = ${before}`);
    [position, pending] = [argument.end, `${after}, `];
    return variable;
  });
  edits.replace(position, call.end, pending);

  // V8 points at the name, or at the `(` after `?.`.
  const origin = call.questionDotToken ? call.arguments.pos - 1 : edits.startOf(name);
  const site = sites.push(ownOffset(origin)) - 1;
  const write = (text: string): void =>
    edits.addFrom(origin, call.end, call.end, Rank.Complete, text);
  const values = [self, ...given].join(", ");
  const label = JSON.stringify(labelOf(call.expression));
  const plainly = `Reflect.apply(${callee}, ${self}, [${given.join(", ")}])`;
  write(`typeof ${TABLE} === "undefined" ? ${plainly} : `);
  for (const positions of lists) {
    write(`${TABLE}.takes(${callee}, ${label}, "${positions.join()}") ? ${callee}.call(${values}`);
    let count = given.length;
    for (const each of positions.filter((position) => position >= given.length)) {
      const text = `, ${"void 0, ".repeat(each - count)}`;
      edits.add(call.end, call.end, Rank.Complete, text, Mark.Site, site);
      count = each + 1;
    }
    write(") : ");
  }
  write(`${TABLE}.invoke(${callee}, ${values}))`);
  if (call.questionDotToken) edits.insert(chainEnd(call).end, Rank.Close, ")");
}

/** What keeps a nameless function from taking the name of the variable that it is put in. */
function unnamed(value: TS.Node): [before: string, after: string] {
  const inner = unwrap(value);
  return ts.isFunctionLike(inner) || ts.isClassLike(inner) ? ["(0, ", ")"] : ["", ""];
}

/** A callee as V8 prints it in "… is not a function". */
function labelOf(callee: TS.Node): string {
  const node = unwrap(callee);
  if (ts.isIdentifier(node)) return node.text;
  if (node.kind === Kind.ThisKeyword) return "this";
  if (ts.isCallExpression(node)) return `${labelOf(node.expression)}(...)`;
  if (!ts.isPropertyAccessExpression(node)) return "(intermediate value)";
  return `${labelOf(node.expression)}${node.questionDotToken ? "?." : "."}${node.name.text}`;
}
