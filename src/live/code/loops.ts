// A loop that awaits or yields may never end. No patch then reaches its function, and its
// iterations are no part of start-up. So such a loop tells the agent when it begins, resumes and
// ends. Here `live` is the module's `LiveModule`, and 7 is the function's id:
//
//   while (on) { await step(); }
//
//   { const loop = live.begin(7, 0);
//     try { while (on) { live.resume(loop, await step()); } }
//     finally { live.end(loop); } }
import type TS from "typescript";
import { contains } from "../../syntax/parsing/expressions.js";
import { nameOf } from "../../syntax/parsing/names.js";
import { ts } from "../../syntax/parsing/typescript.js";
import { LIVE, type ScriptPrinter } from "./printer.js";
import type { CodeFunction } from "./tree.js";

const LOOP = "__srcd_loop";

export function watchLoops(printer: ScriptPrinter): void {
  const { edits, reading } = printer;
  const byOwner = new Map<CodeFunction | undefined, TS.Node[]>();
  for (const { node, unit } of reading.suspensions) {
    if (!printer.holds(node)) continue;
    if (!byOwner.has(unit)) byOwner.set(unit, []);
    byOwner.get(unit)!.push(node);
  }
  for (const [unit, nodes] of byOwner) {
    const loops = nodes.map(loopAround);
    const owner = unit && !loops.some(Boolean) ? reading.functions.get(unit)! : undefined;
    const recursion =
      owner && callsItselfAfter(owner, nodes[0]!) ? (owner.body as TS.Block) : undefined;
    [...new Set([...loops, recursion])].forEach((loop, ordinal) => {
      if (!loop) return;
      const [start, end] =
        loop === recursion
          ? [recursion.statements.pos, loop.end - 1]
          : [edits.startOf(loop), loop.end];
      const begin = `${LIVE}.begin(${unit?.identity.id ?? 0}, ${loop === recursion ? -1 : ordinal})`;
      printer.wrap(
        start,
        end,
        `{ const ${LOOP} = ${begin}; try { `,
        ` } finally { ${LIVE}.end(${LOOP}); } }`,
      );
    });
    nodes.forEach((node, index) => {
      if (!loops[index] && !recursion) return;
      if (ts.isForOfStatement(node)) {
        printer.wrap(edits.startOf(node.statement), node.end, `{ ${LIVE}.resume(${LOOP}); `, " }");
      } else if (ts.isAwaitExpression(node)) {
        printer.wrap(edits.startOf(node), node.end, `${LIVE}.resume(${LOOP}, `, ")", false);
      }
    });
  }
}

/** The outermost loop around a node within its function, including the loop's labels. */
function loopAround(node: TS.Node): TS.Node | undefined {
  let loop: TS.Node | undefined;
  for (; node.parent && !ts.isFunctionLike(node); node = node.parent) {
    if (ts.isIterationStatement(node, false) || (loop && ts.isLabeledStatement(node))) loop = node;
  }
  return loop;
}

/** `async function poll() { await …; poll(); }` is a loop too. */
function callsItselfAfter(owner: TS.FunctionLikeDeclaration, suspension: TS.Node): boolean {
  const { body } = owner;
  // Inside `try`, a declaration would have another scope.
  if (!ts.isBlock(body!) || owner.asteriskToken || body.statements.some(ts.isFunctionDeclaration))
    return false;
  const name = nameOf(owner)?.split(".").at(-1);
  const isOwnCall = (node: TS.Node): boolean => {
    if (!ts.isCallExpression(node) || node.pos < suspension.end) return false;
    const { expression } = node;
    const isMethod =
      ts.isPropertyAccessExpression(expression) &&
      expression.expression.kind === ts.SyntaxKind.ThisKeyword;
    const callee = isMethod ? expression.name : expression;
    return ts.isIdentifier(callee) && callee.text === name;
  };
  return contains(body, isOwnCall, ts.isFunctionLike);
}
