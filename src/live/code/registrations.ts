// Recognises code that hands a function to something which may keep it: `socket.on("a", f)`,
// `setInterval(() => …)` or `socket.onmessage = () => …`. Only the heap shows whether the function
// was kept.
import type TS from "typescript";
import { contains, isAssignment, unwrap, withWrappers } from "../../syntax/parsing/expressions.js";
import { Kind, ts } from "../../syntax/parsing/typescript.js";

/** The methods that are known to keep a function. */
const KEEPING =
  /^(?:on|once|consume|prompt|resource|subscribe|tool|use|(?:add|prepend)\w*Listener|register\w*|set\w*Handler)$/;
/** These have finished with a function when they return, or when their promise settles. */
const CALLING =
  /^(?:catch|every|filter|finally|find(?:Last)?(?:Index)?|flatMap|forEach|from|groupBy|map|nextTick|Promise|queueMicrotask|reduce(?:Right)?|replace(?:All)?|setImmediate|some|sort|stringify|then|toSorted)$/;

type Call = TS.CallExpression | TS.NewExpression;

export function isCall(node: TS.Node): node is Call {
  return node.kind === Kind.CallExpression || node.kind === Kind.NewExpression;
}

/** What is called, without the `(0, …)` that CommonJS puts around an import. */
function calleeOf({ expression }: Call): TS.Node {
  const callee = unwrap(expression);
  return ts.isBinaryExpression(callee) ? callee.right : callee;
}

/** The `c` of `a.b.c`. */
export function lastNameIn(node: TS.Node): string {
  const name = ts.isPropertyAccessExpression(node) ? node.name : node;
  return ts.isMemberName(name) ? name.text : "";
}

export function calledName(call: Call): string {
  return lastNameIn(calleeOf(call));
}

/** The `a` of `a.b().c`, or `this`. */
export function rootOf(given: TS.Node): string {
  let node = unwrap(given);
  while (isCall(node) || ts.isPropertyAccessExpression(node) || ts.isElementAccessExpression(node))
    node = isCall(node) ? calleeOf(node) : unwrap(node.expression);
  return node.kind === Kind.ThisKeyword ? "this" : lastNameIn(node);
}

/** A function that is written in the place where it is called, or is given to `map` or the like. */
export function isCalledAtOnce(fn: TS.Node): boolean {
  const { parent } = withWrappers(fn);
  return isCall(parent) && (calleeOf(parent) === fn || CALLING.test(calledName(parent)));
}

export function isKeepingCall(node: TS.Node): node is TS.CallExpression {
  return ts.isCallExpression(node) && node.arguments.length > 0 && KEEPING.test(calledName(node));
}

function holdsFunction(node: TS.Node): boolean {
  return (
    ts.isFunctionLike(node) ||
    (ts.isObjectLiteralExpression(node) && contains(node, ts.isFunctionLike, isCall))
  );
}

/** If a node may register a function, the variable through which it does. */
export function registrationTarget(node: TS.Node): string | undefined {
  if (isAssignment(node)) {
    const isMember = ts.isPropertyAccessExpression(node.left) && ts.isFunctionLike(node.right);
    return isMember ? rootOf(node.left) : undefined;
  }
  if (!isCall(node)) return undefined;
  // A call that is waited for, such as a transaction, has most likely finished with its callback.
  const mayKeep =
    isKeepingCall(node) ||
    (node.arguments?.some(holdsFunction) &&
      !ts.isAwaitExpression(node.parent) &&
      !ts.isReturnStatement(node.parent) &&
      !CALLING.test(calledName(node)));
  return mayKeep ? rootOf(node) : undefined;
}
