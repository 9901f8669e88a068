// Finds the functions that may parse differently alone than in their place.
//
// At each `<`, TypeScript first tries to read type arguments. So `f(a < b, (x) => c)` has two
// arguments, and `f(a < b, (x) => c > (d))` has one: the call `a(d)`.
import type TS from "typescript";
import { skipTrivia } from "../text/trivia.js";
import { Kind } from "./typescript.js";

/** The lists whose items could be types. In an object, a `:` or `(` soon ends type arguments. */
const LISTS = new Set([Kind.ArrayLiteralExpression, Kind.CallExpression, Kind.NewExpression]);

/** What may end in an operand, with no bracket after it. */
const OPEN_ENDED = new Set([
  Kind.ArrowFunction,
  Kind.BinaryExpression,
  Kind.ConditionalExpression,
  Kind.SpreadElement,
  Kind.YieldExpression,
]);

export function mayOpenTypeArguments({ kind }: TS.BinaryOperatorToken): boolean {
  return kind === Kind.LessThanToken || kind === Kind.LessThanLessThanToken;
}

/** How far type arguments could reach, if a `<` in `node` opened them. */
export function typeArgumentsReach(node: TS.Node, text: string): number {
  const next = skipTrivia(text, node.end);
  const continuesType = /^(?:,|\|(?!\|)|&(?!&))/.test(text.slice(next, next + 2));
  if (!continuesType) return node.end;
  let item = node;
  while (OPEN_ENDED.has(item.parent.kind)) item = item.parent;
  return LISTS.has(item.parent.kind) ? item.parent.end : item.end;
}

/**
 * Whether the text around an arrow can change how its body parses. Only what is outside all
 * brackets counts, so this is false of a block.
 */
export function dependsOnPlace(body: TS.Node, text: string): boolean {
  // A lone `?` parses as a type only before some tokens.
  if (text[body.end - 1] === "?") return true;
  const pending = [body];
  for (let node = pending.pop(); node; node = pending.pop()) {
    switch (node.kind) {
      case Kind.BinaryExpression: {
        const { left, operatorToken, right } = node as TS.BinaryExpression;
        // In the head of a `for`, `in` ends an expression.
        if (mayOpenTypeArguments(operatorToken) || operatorToken.kind === Kind.InKeyword)
          return true;
        pending.push(left, right);
        break;
      }
      case Kind.ConditionalExpression: {
        const { condition, whenFalse } = node as TS.ConditionalExpression;
        pending.push(condition, whenFalse);
        break;
      }
      case Kind.ArrowFunction:
        pending.push((node as TS.ArrowFunction).body);
        break;
      case Kind.AsExpression:
      case Kind.SatisfiesExpression:
      case Kind.YieldExpression: {
        const { expression } = node as TS.AsExpression | TS.YieldExpression;
        if (expression) pending.push(expression);
      }
    }
  }
  return false;
}
