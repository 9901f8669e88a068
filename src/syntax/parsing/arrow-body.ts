import type TS from "typescript";
import { Kind } from "./typescript.js";

/**
 * `<` and `>` may pair with one outside to enclose type arguments, as in `f(x => a < b, c > (d))`.
 * In the head of a `for`, `in` ends an expression.
 */
const AMBIGUOUS_OPERATORS = new Set([
  Kind.LessThanToken,
  Kind.LessThanLessThanToken,
  Kind.GreaterThanToken,
  Kind.GreaterThanGreaterThanToken,
  Kind.GreaterThanGreaterThanGreaterThanToken,
  Kind.InKeyword,
]);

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
        if (AMBIGUOUS_OPERATORS.has(operatorToken.kind)) return true;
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
