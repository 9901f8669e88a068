// Makes `toString()` show a function as it was written, and not its shell.
import { MARK, type UnitId } from "../protocol.js";
import { ask } from "./ask.js";

const { toString: native } = Function.prototype;

function markIn(text: string): UnitId | undefined {
  const at = text.indexOf(MARK);
  const [, key, id] =
    (at >= 0 && /^(\w+):(\d+)\*/.exec(text.slice(at + MARK.length, at + 64))) || [];
  return key === undefined ? undefined : [key, Number(id)];
}

/** Nothing for a value that is not live code. */
export function unitOf(value: unknown): UnitId | undefined {
  return typeof value === "function" ? markIn(native.call(value)) : undefined;
}

/** Returns the function to call after a patch. */
export function disguiseFunctions(): () => void {
  const sources = new Map<string, string | null>();
  const { toString } = {
    toString(this: unknown): string {
      const text: string = native.call(this === toString ? native : this);
      const unit = markIn(text);
      if (!unit) return text;
      if (!sources.has(unit.join())) sources.set(unit.join(), ask("source", unit));
      return sources.get(unit.join()) ?? text;
    },
  };
  Object.defineProperty(Function.prototype, "toString", { value: toString });
  return () => sources.clear();
}
