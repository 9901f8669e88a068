// A parameter property is only an assignment and, where fields stay as they are, a field. Writing
// those here spares its class a run through TypeScript's transformers.
//
//   class P { constructor(private x: number) {} }
//
//   class P { x; constructor(x) { this.x = x;} }
import type TS from "typescript";
import { ts } from "../../syntax/parsing/typescript.js";
import { endOfPrologue } from "../../syntax/analysis/shape.js";
import { type Edits, Rank } from "../edits.js";

/**
 * Call it after `eraseTypes`, which removes the modifiers and ends a `super()` with its semicolon.
 */
export function writeParameterProperties(
  constructor: TS.ConstructorDeclaration,
  edits: Edits,
  hasFields: boolean,
): void {
  const { pos: top } = constructor.parent.members;
  const at = endOfPrologue(constructor)!;
  for (const parameter of constructor.parameters) {
    if (!ts.isParameterPropertyDeclaration(parameter, constructor)) continue;
    if (!ts.isIdentifier(parameter.name)) continue;
    const [name, origin] = [parameter.name.text, edits.startOf(parameter.name)];
    if (hasFields) edits.addFrom(origin, top, top, Rank.End, ` ${name};`);
    edits.addFrom(origin, at, at, Rank.End, ` this.${name} = ${name};`);
  }
}
