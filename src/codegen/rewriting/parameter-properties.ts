// Where fields stay as they are, a parameter property is only a field and an assignment. Writing
// those here spares its class a run through TypeScript's transformers.
//
//   class P { constructor(private x: number) {} }
//
//   class P { x; constructor(x) { this.x = x;} }
import { ts } from "../../syntax/parsing/typescript.js";
import { endOfPrologue } from "../../syntax/analysis/shape.js";
import { Rank } from "../edits.js";
import type { Emission } from "../emission.js";

/**
 * Call it after `eraseTypes`, which removes the modifiers and ends a `super()` with its semicolon.
 */
export function writeParameterProperties({ draft, edits }: Emission): void {
  for (const constructor of draft.analysis.assigning) {
    const { pos: top } = constructor.parent.members;
    const at = endOfPrologue(constructor)!;
    for (const parameter of constructor.parameters) {
      if (!ts.isParameterPropertyDeclaration(parameter, constructor)) continue;
      if (!ts.isIdentifier(parameter.name)) continue;
      const [name, origin] = [parameter.name.text, edits.startOf(parameter.name)];
      edits.addFrom(origin, top, top, Rank.End, ` ${name};`);
      edits.addFrom(origin, at, at, Rank.End, ` this.${name} = ${name};`);
    }
  }
}
