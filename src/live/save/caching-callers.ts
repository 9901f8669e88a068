// A *caching caller* is a function that has called another, and may go on using the result without
// calling again. The agent's stacks say which functions called, and their syntax says which of them
// may have stored the result, and where.
import type TS from "typescript";
import type { Span } from "../../codegen/linking/layout.js";
import { contains, withWrappers, wordsIn } from "../../syntax/parsing/expressions.js";
import { detach } from "../../syntax/text/strings.js";
import { ts } from "../../syntax/parsing/typescript.js";
import { LIVE } from "../code/printer.js";
import { calledName } from "../code/registrations.js";
import { type CodeFunction, outwardFrom, unitAt } from "../code/tree.js";
import { overlaps } from "../code/writes.js";
import type { FramePosition, ResultStore } from "../protocol.js";
import type { RunCode } from "./plan-draft.js";
import { type FunctionSyntax, type Located, syntaxOf } from "./function-syntax.js";
import { isConditional, type CachedSpan, rememberedIn } from "./remembered.js";
import { patchStateOf } from "./revision.js";

export interface CachingCaller extends Located {
  store: ResultStore;
}

/** A call that was seen on a stack. */
export interface Caller extends Located {
  offset: number;
  /** Whether a package's frames lie between this call and the next of the program's functions. */
  isThroughPackage: boolean;
}

/** A package's wrapper keeps results if its name says so. Others delay, retry or drop calls. */
const MEMOISER = /memo|once|cache|lazy/i;

/**
 * A cache, since every save asks about the same few callers. Offsets count from the unit's start.
 */
const remembered = new WeakMap<CodeFunction, { text: string; spans: CachedSpan[] }>();

function moved(spans: CachedSpan[], by: number): CachedSpan[] {
  return spans.map((span) => ({ ...span, start: span.start + by, end: span.end + by }));
}

/** The program's own functions on a stack, innermost first. */
export function callersOn(stack: FramePosition[], run: RunCode): Caller[] {
  const callers: Caller[] = [];
  let isThroughPackage = false;
  for (const position of stack) {
    const frame = run.frameAt(position);
    isThroughPackage ||= !frame;
    if (typeof frame?.offset !== "number") continue;
    const { file, offset } = frame;
    const unit = unitAt(patchStateOf(file).module, offset);
    if (unit.form !== "function") continue;
    callers.push({ file, unit, offset, isThroughPackage });
    isThroughPackage = false;
  }
  return callers;
}

/** Finds caching callers. The files' patch states must be up to date. */
export class CachingCallers {
  readonly #read: Map<CodeFunction, FunctionSyntax | undefined> = new Map();

  /** Where a function stores the result of this span of its code, if later calls skip the span. */
  storeOf(at: Located, { start, end }: Span): ResultStore | undefined {
    const spans = at.unit.writes ? this.#rememberedIn(at) : [];
    const found = spans.find((span) => span.isStored && span.start <= end && start <= span.end);
    return found && describeStore(at, found);
  }

  of(callee: Located, stacks: Caller[][]): CachingCaller[] {
    const found = new Map<CodeFunction, CachingCaller>();
    const add = (cachingCaller: CachingCaller | undefined): void =>
      void (
        cachingCaller &&
        cachingCaller.unit !== callee.unit &&
        found.set(cachingCaller.unit, cachingCaller)
      );
    add(this.#around(callee));
    for (const stack of stacks) {
      stack.forEach((caller, index) => {
        const store = this.#storeAt(caller, [callee, ...stack.slice(0, index)]);
        add(store ? { ...caller, store } : this.#around(caller));
      });
    }
    return [...found.values()];
  }

  /** `called` has the callee, and the functions between it and the caller. */
  #storeAt(caller: Caller, called: Located[]): ResultStore | undefined {
    const { offset, isThroughPackage } = caller;
    const isSet = (path: string[]): boolean =>
      called.some(
        (each) =>
          each.unit.writes &&
          this.#syntaxOf(each)?.reading.writes.some((write) => overlaps(write.path, path)),
      );
    // Where none of them writes, nothing is stored, and the caller need not be parsed.
    const mayStore = [caller, ...called].some(({ unit }) => unit.writes);
    const span = (mayStore ? this.#rememberedIn(caller) : []).find(
      ({ start, end, isStored, path }) =>
        start <= offset && offset < end && (isStored || isSet(path)),
    );
    if (span) return describeStore(caller, span);
    const wrappers = isThroughPackage ? memoisersOf(called[0]!) : [];
    const isMemoised = wrappers.length > 0 && wrappers.includes(this.#alwaysCalledAt(caller));
    return isMemoised ? { isKeyed: called[0]!.unit.length > 0, reader: undefined } : undefined;
  }

  /**
   * Checks the function around one that is called on the spot or by `then`, since the outer
   * function may be on no stack.
   */
  #around({ file, unit }: Located): CachingCaller | undefined {
    const { holder } = unit;
    if (holder.form !== "function") return undefined;
    const store = this.storeOf({ file, unit: holder }, unit);
    if (!store) return undefined;
    const { node, reading } = this.#syntaxOf({ file, unit: holder })!;
    const isContinuation = (each: TS.Node): boolean => {
      if (!ts.isFunctionLike(each) || each.end + reading.shift !== unit.end) return false;
      const { parent } = withWrappers(each);
      return (
        ts.isCallExpression(parent) &&
        (parent.expression === withWrappers(each) || calledName(parent) === "then")
      );
    };
    return contains(node, isContinuation) ? { file, unit: holder, store } : undefined;
  }

  /**
   * The name called at the caller's offset, or "" unless every run of the caller makes that call.
   */
  #alwaysCalledAt(caller: Caller): string {
    const syntax = this.#syntaxOf(caller);
    if (!syntax) return "";
    const offset = caller.offset - syntax.reading.shift;
    let name = "";
    const isThere = (each: TS.Node): boolean => {
      // V8 points at the callee's last name, or at the parenthesis after it.
      const distance = ts.isCallExpression(each) ? each.expression.end - offset : -1;
      if (distance >= 0) name = calledName(each as TS.CallExpression);
      return distance === 0 || (distance > 0 && distance === name.length);
    };
    return contains(syntax.node, isThere) && !isConditional(syntax.node, offset) ? name : "";
  }

  /** Offsets are in the file's code. */
  #rememberedIn(at: Located): CachedSpan[] {
    const { start, end } = at.unit;
    const text = at.file.version.code().slice(start, end);
    if (remembered.get(at.unit)?.text !== text) {
      const { node, reading } = this.#syntaxOf(at) ?? {};
      const spans = node ? moved(rememberedIn(node, reading!), reading!.shift - start) : [];
      remembered.set(at.unit, { text: detach(text), spans });
    }
    return moved(remembered.get(at.unit)!.spans, start);
  }

  #syntaxOf({ file, unit }: Located): FunctionSyntax | undefined {
    if (!this.#read.has(unit)) this.#read.set(unit, syntaxOf(unit, file.version.code()));
    return this.#read.get(unit);
  }
}

/** The agent can look into a module's variable, and into the fields of a class or its instances. */
function describeStore(
  { file, unit }: Located,
  { path, isKeyed, isCaptured }: CachedSpan,
): ResultStore {
  const [root, ...members] = path as [string, ...string[]];
  const { classScope, home } = unit.place;
  const isField = root === "this";
  if (isField ? !home || members.length === 0 : isCaptured) return { isKeyed, reader: undefined };
  const start = isField
    ? "__srcd_"
    : file.patchState!.added.has(root)
      ? `${LIVE}.added.${root}`
      : root;
  const script = `(__srcd_) => ${[start, ...members].join("?.")}`;
  const reader = { key: file.key, script, classScope: classScope?.identity.id };
  return { isKeyed, reader: { ...reader, of: isField ? home! : "module" } };
}

/** The names under which a package's memoiser may stand for a function: `get = memoize(fn)`. */
function memoisersOf({ file, unit }: Located): string[] {
  const { statements } = file.patchState!.module;
  const textOf = ({ start, end }: Span): string => file.version.code().slice(start, end);
  const holds = ({ start, end }: Span): boolean => start <= unit.start && unit.end <= end;
  const own = statements.find(holds)!;
  const holder = [...outwardFrom(unit)].find(({ form }) => form === "class");
  if (holder?.form === "class") {
    const member = holder.members.find(holds)!;
    const wrapping = member.kind === "field" ? member : own.isDecorated && own;
    return wrapping && member.name && MEMOISER.test(textOf(wrapping)) ? [member.name] : [];
  }
  if (!own.isFunction)
    return MEMOISER.test(textOf({ start: own.start, end: unit.start })) ? own.declares : [];
  return statements
    .filter((each) => !each.isInert && MEMOISER.test(textOf(each)))
    .filter((each) => wordsIn(textOf(each)).includes(own.declares[0]!))
    .flatMap(({ declares }) => declares);
}
