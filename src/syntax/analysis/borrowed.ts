// Some syntax is legal only where the code around it lends something: a class its private names, a
// method its `super`. That code may be another unit, so a unit's facts list what it borrows.
import type TS from "typescript";
import type { Lent, Scope } from "./scope.js";
import { Kind } from "../parsing/typescript.js";

/**
 * `return` means a return statement outside any function, and `await` a variable of that name. `let
 * x` means that a `body` unit declares `x`, which must not clash with a parameter in its holder.
 */
export type Borrowed = Lent | "return" | "await" | `#${string}` | `let ${string}`;

export interface Borrowing {
  what: Borrowed;
  node: TS.Node;
  scope: Scope | undefined;
}

const FUNCTION: Lent[] = ["new.target", "arguments"];
const INITIALIZER: Lent[] = ["new.target", "super"];
const METHOD: Lent[] = [...FUNCTION, "super"];
const DERIVED_CONSTRUCTOR: Lent[] = [...METHOD, "super()"];

export function lentBy({ kind }: TS.Node, isInDerivedClass: boolean): Lent[] | undefined {
  switch (kind) {
    case Kind.ArrowFunction:
      return undefined;
    case Kind.FunctionDeclaration:
    case Kind.FunctionExpression:
      return FUNCTION;
    case Kind.PropertyDeclaration:
    case Kind.ClassStaticBlockDeclaration:
      return INITIALIZER;
    default:
      return kind === Kind.Constructor && isInDerivedClass ? DERIVED_CONSTRUCTOR : METHOD;
  }
}

/** What a token borrows, if anything. Its `parent` must be set. */
export function borrowedBy(token: TS.Node): Borrowed | undefined {
  const parent = token.parent as TS.Node & { expression?: TS.Node };
  if (token.kind === Kind.SuperKeyword) {
    return parent.kind === Kind.CallExpression && parent.expression === token ? "super()" : "super";
  }
  const isUse =
    token.kind === Kind.PrivateIdentifier &&
    (parent.kind === Kind.PropertyAccessExpression || parent.kind === Kind.BinaryExpression);
  return isUse ? ((token as TS.PrivateIdentifier).text as Borrowed) : undefined;
}

/**
 * Whether a scope, or one around it in its unit, lends this. Undefined if only the unit's holders
 * can tell.
 */
export function isLent(what: Borrowed, scope: Scope | undefined): boolean | undefined {
  if (what === "return" || what === "await" || what.startsWith("let ")) return undefined;
  for (; scope; scope = scope.parent) {
    if (!what.startsWith("#")) {
      if (scope.lends) return scope.lends.includes(what as Lent);
    } else if (scope.names?.has(what)) {
      return true;
    }
  }
  return undefined;
}

export function errorMessageFor(what: Borrowed): string {
  if (what.startsWith("#")) return `${what} is not declared in a class around this code.`;
  if (what.startsWith("let ")) return `"${what.slice(4)}" is declared twice.`;
  return REFUSALS[what as keyof typeof REFUSALS];
}

const REFUSALS = {
  super: "super can only be used in a class's member or an object's method.",
  "super()": "super() can only be called in the constructor of a class that extends another.",
  "new.target": "new.target can only be used in a function.",
  arguments: "arguments cannot be used in a field's initialiser or a static block.",
  return: "In an ES module, return can only be used in a function.",
  await: "In an ES module, await can only be used in an async function or at the top level.",
};
