// A *keeper* is a function that has called another and may go on using the result without calling it
// again. The stacks that the agent noted say who called; their syntax says who may have kept.
import type TS from "typescript";
import type { Span } from "../../codegen/layout.js";
import { contains, withWrappers, wordsIn } from "../../syntax/expressions.js";
import { detach } from "../../syntax/strings.js";
import { ts } from "../../syntax/typescript.js";
import type { LiveFile } from "../code/live-file.js";
import { readFunction } from "../code/read.js";
import { type FunctionUnit, outwardFrom, unitAt } from "../code/tree.js";
import type { Write } from "../code/writes.js";
import type { FramePosition } from "../protocol.js";
import type { Run } from "./draft.js";
import { type Remembered, rememberedIn } from "./remembered.js";
import { ledgerOf } from "./revision.js";

export interface Located {
  file: LiveFile;
  unit: FunctionUnit;
}

interface Syntax {
  node: TS.FunctionLikeDeclaration;
  shift: number;
  writes: Write[];
}

/** The same few callers are asked about at every save. Offsets count from the unit's start. */
const remembered = new WeakMap<FunctionUnit, { text: string; spans: Remembered[] }>();

function moved(spans: Remembered[], by: number): Remembered[] {
  return spans.map((span) => ({ ...span, start: span.start + by, end: span.end + by }));
}

/** For files whose ledgers are up to date. */
export class Keepers {
  readonly #run: Run;
  readonly #read: Map<FunctionUnit, Syntax | undefined> = new Map();

  constructor(run: Run) {
    this.#run = run;
  }

  /** Whether a function stores what some of its own text gives, and then passes over that. */
  stores(at: Located, { start, end }: Span): boolean {
    const spans = at.unit.writes ? this.#rememberedIn(at) : [];
    return spans.some((span) => span.isStored && span.start <= end && start <= span.end);
  }

  of(callee: Located, stacks: FramePosition[][]): Located[] {
    const found = new Map<FunctionUnit, Located>();
    const add = (keeper: Located | undefined): void =>
      void (keeper && keeper.unit !== callee.unit && found.set(keeper.unit, keeper));
    add(this.#around(callee));
    for (const stack of stacks) {
      let isBehindPackage = false;
      for (const position of stack) {
        const frame = this.#run.frameAt(position);
        isBehindPackage ||= !frame;
        if (typeof frame?.offset !== "number") continue;
        const { file, offset } = frame;
        const unit = unitAt(ledgerOf(file).module, offset);
        if (unit.form !== "function") continue;
        const caller = { file, unit };
        const keeps =
          this.#rememberedIn(caller).some(({ start, end }) => start <= offset && offset < end) ||
          (isBehindPackage && wrappersOf(callee).includes(this.#calleeAt(caller, offset)));
        add(keeps ? caller : this.#around(caller));
        isBehindPackage = false;
      }
    }
    return [...found.values()];
  }

  /** The keeper of a function that is called on the spot or by `then`, which no stack need show. */
  #around({ file, unit }: Located): Located | undefined {
    const { holder } = unit;
    if (holder.form !== "function" || !this.stores({ file, unit: holder }, unit)) return undefined;
    const { node, shift } = this.#syntaxOf({ file, unit: holder })!;
    const isContinuation = (each: TS.Node): boolean => {
      if (!ts.isFunctionLike(each) || each.end + shift !== unit.end) return false;
      const { parent } = withWrappers(each);
      return (
        ts.isCallExpression(parent) &&
        (parent.expression === withWrappers(each) || lastName(parent) === "then")
      );
    };
    return contains(node, isContinuation) ? { file, unit: holder } : undefined;
  }

  #calleeAt(caller: Located, offset: number): string {
    const { node, shift = 0 } = this.#syntaxOf(caller) ?? {};
    let name = "";
    const isThere = (each: TS.Node): boolean => {
      // V8 points at the callee's last name, or at the parenthesis after it.
      const distance = ts.isCallExpression(each) ? each.expression.end + shift - offset : -1;
      if (distance >= 0) name = lastName(each as TS.CallExpression);
      return distance === 0 || (distance > 0 && distance === name.length);
    };
    return node && contains(node, isThere) ? name : "";
  }

  /** Offsets are in the file's code. */
  #rememberedIn(at: Located): Remembered[] {
    const { start, end } = at.unit;
    const text = at.file.version.code().slice(start, end);
    if (remembered.get(at.unit)?.text !== text) {
      const { node, shift = 0, writes } = this.#syntaxOf(at) ?? {};
      const spans = node ? moved(rememberedIn(node, writes!), shift - start) : [];
      remembered.set(at.unit, { text: detach(text), spans });
    }
    return moved(remembered.get(at.unit)!.spans, start);
  }

  #syntaxOf({ file, unit }: Located): Syntax | undefined {
    if (!this.#read.has(unit)) {
      const found = readFunction(file.version.code(), unit, unit.end);
      const { functions, writes, shift } = found?.reading ?? {};
      this.#read.set(
        unit,
        found && { node: functions!.get(found.unit)!, shift: shift!, writes: writes! },
      );
    }
    return this.#read.get(unit);
  }
}

function lastName({ expression }: TS.CallExpression): string {
  let callee: TS.Node = expression;
  while (ts.isParenthesizedExpression(callee) || ts.isBinaryExpression(callee)) {
    callee = ts.isBinaryExpression(callee) ? callee.right : callee.expression;
  }
  return (
    ((ts.isPropertyAccessExpression(callee) ? callee.name : callee) as TS.Identifier).text ?? ""
  );
}

/** The names under which a package's wrapper may stand for a function: `get = memoize(fn)`. */
function wrappersOf({ file, unit }: Located): string[] {
  const { statements } = file.ledger!.module;
  const holds = ({ start, end }: Span): boolean => start <= unit.start && unit.end <= end;
  const own = statements.find(holds)!;
  const holder = [...outwardFrom(unit)].find(({ form }) => form === "class");
  if (holder?.form === "class") {
    const member = holder.members.find(holds)!;
    return member.kind === "field" || own.isDecorated ? [member.name].filter(Boolean) : [];
  }
  if (!own.isFunction) return own.declares;
  return statements
    .filter(
      ({ isInert, start, end }) =>
        !isInert && wordsIn(file.version.code().slice(start, end)).includes(own.declares[0]!),
    )
    .flatMap(({ declares }) => declares);
}
