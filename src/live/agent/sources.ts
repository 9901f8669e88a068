// Makes `toString()` show a function as it was written, and not its shell.
import { MARK, type UnitId } from "../protocol.js";
import { ask } from "./ask.js";
import { defineProperty, textOf } from "./builtins.js";

const { toString: native } = Function.prototype;

/** The mark follows a function's name. Other code's functions can be megabytes long. */
const HEAD_LENGTH = 300;

function markIn(text: string): UnitId | undefined {
  const at = text.indexOf(MARK);
  const found = at >= 0 && /^(\w+):(\d+)\*/.exec(text.slice(at + MARK.length, at + 64));
  return found ? [found[1]!, Number(found[2])] : undefined;
}

/**
 * Undefined for a value that is not live code. A patch has no mark, though a function in it has.
 */
export function unitOf(value: unknown): UnitId | undefined {
  const head = typeof value === "function" ? textOf(value).slice(0, HEAD_LENGTH) : "";
  return /[{=]/.test(head.slice(0, head.indexOf(MARK) + 1)) ? undefined : markIn(head);
}

/**
 * Installs the `toString`. Returns a function that clears its cache, to be called after a patch.
 */
export function restoreToString(): () => void {
  const sources = new Map<string, string | null>();
  const { toString } = {
    toString(this: unknown): string {
      const text = textOf(this === toString ? native : this);
      const unit = markIn(text);
      if (!unit) return text;
      if (!sources.has(unit.join())) sources.set(unit.join(), ask("source", unit));
      return sources.get(unit.join()) ?? text;
    },
  };
  defineProperty(Function.prototype, "toString", { value: toString });
  return () => sources.clear();
}
