// Declares the variables that an offer needs, as near to the call as possible:
//
//   a.info();         becomes   var __srcd_0, __srcd_1; (…the offer…);
//   () => a.info()    becomes   () => { var __srcd_0, __srcd_1; return ((…the offer…)); }

import type TS from "typescript";
import { TABLE } from "../../loctable/table.js";
import { isInitializer } from "../../syntax/analysis/shape.js";
import { Kind, ts } from "../../syntax/parsing/typescript.js";
import { type Edits, Rank } from "../edits.js";

/**
 * Where variables for an expression can be declared, so that each run of it has its own: before a
 * statement, or in the body of an arrow without braces. A default or a field's value has no such
 * place.
 */
export function homeOf(expression: TS.Node): TS.Node | undefined {
  for (let node = expression; ; node = node.parent) {
    const parent = node.parent as TS.Node &
      Partial<Pick<TS.CaseClause, "statements" | "expression">>;
    if (parent.statements && parent.expression !== node) return node;
    if (ts.isArrowFunction(parent) && parent.body === node) return node;
    const isInHead = node.kind === Kind.Decorator || node.kind === Kind.ComputedPropertyName;
    if (parent.kind === Kind.Parameter || (isInitializer(parent) && !isInHead)) return undefined;
  }
}

/** Variables that the compiler adds to one unit. */
export class Temporaries {
  readonly #edits: Edits;
  readonly #homes = new Map<TS.Node, string[]>();
  #count: number = 0;

  constructor(edits: Edits) {
    this.#edits = edits;
  }

  add(home: TS.Node): string {
    const name = `${TABLE}_${this.#count++}`;
    const names = this.#homes.get(home);
    if (names) names.push(name);
    else this.#homes.set(home, [name]);
    return name;
  }

  declare(): void {
    for (const [home, names] of this.#homes) {
      const start = this.#edits.startOf(home);
      const declaration = `var ${names.join(", ")}; `;
      const isBody = ts.isArrowFunction(home.parent);
      this.#edits.addFrom(
        start,
        start,
        start,
        Rank.Open,
        isBody ? `{ ${declaration}return (` : declaration,
      );
      if (isBody) this.#edits.insert(home.end, Rank.End, "); }");
    }
  }
}
