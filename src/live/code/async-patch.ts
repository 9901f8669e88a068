// Makes the patch of an async function say when it ends, for `agent/async-calls.ts`.
//
//   { return await load(); }
//
//   { const call = live.takeCall(7);
//     try { return call.value = (await load()); call.value = void 0; }
//     catch (error) { call.value = error; call.hasThrown = true; }
//     finally { return call.end(); } }
import type TS from "typescript";
import { contains } from "../../syntax/parsing/expressions.js";
import { ts } from "../../syntax/parsing/typescript.js";
import { directivesOf } from "./heads.js";
import { LIVE, type ScriptPrinter } from "./printer.js";

const CALL = "__srcd_call";
const CLOSE =
  `; ${CALL}.value = void 0; } ` +
  `catch (__srcd_) { ${CALL}.value = __srcd_; ${CALL}.hasThrown = true; } ` +
  `finally { return ${CALL}.end(); }`;

export function reportEnd(
  printer: ScriptPrinter,
  { body }: TS.FunctionLikeDeclaration,
  id: number,
): void {
  const { edits } = printer;
  const open = `const ${CALL} = ${LIVE}.takeCall(${id}); try { `;
  if (!ts.isBlock(body!)) {
    const start = edits.startOf(body!);
    return printer.wrap(start, body!.end, `{ ${open}${CALL}.value = (`, `); return${CLOSE} }`);
  }
  // Such a body cannot be wrapped, so the shell gets the result from the patch's promise, a little
  // later.
  if (needsFunctionScope(body)) return;
  const first = directivesOf(body).at(-1)?.end ?? edits.startOf(body) + 1;
  printer.hide(first, first, `; ${open}`);
  printer.hide(body.end - 1, body.end - 1, CLOSE);
  const noteResult = (node: TS.Node): boolean => {
    if (!ts.isReturnStatement(node)) return false;
    const { expression, end } = node;
    if (expression)
      printer.wrap(edits.startOf(expression), expression.end, ` ${CALL}.value = (`, ")", false);
    else printer.wrap(edits.startOf(node), end, `{ ${CALL}.value = void 0; `, " }");
    return false;
  };
  contains(body, noteResult, ts.isFunctionLike);
}

/** Whether the body would break inside `try`, where a function's name cannot be declared twice. */
function needsFunctionScope(body: TS.Block): boolean {
  const names = body.statements.filter(ts.isFunctionDeclaration).map(({ name }) => name!.text);
  const isVar = (node: TS.Node): boolean =>
    ts.isVariableDeclarationList(node) && !(node.flags & ts.NodeFlags.BlockScoped);
  return (
    new Set(names).size < names.length ||
    (names.length > 0 && contains(body, isVar, ts.isFunctionLike))
  );
}
