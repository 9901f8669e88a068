// Live patching works on compiled JavaScript, where types, lowerings and module formats are already
// dealt with. This is its picture of that code: functions inside functions, each with its own text.
import { detach } from "../syntax/strings.js";
import type { Scope } from "../syntax/scope.js";

/** Offsets are into the file's compiled code. */
export interface Span {
  start: number;
  end: number;
}

/** A module or a function. */
export interface Holder extends Span {
  /** Its text without its parts. */
  own: string;
  parts: Part[];
  identity: Identity;
}

export type Part = Fn | SiteUse;

/** `__srcd[index]`. The index changes as sites come and go, and the id does not. */
export interface SiteUse extends Span {
  kind: "site";
  index: number;
  id: number;
}

/** A function, from its parameters on. Its name and modifiers are its holder's text. */
export interface Fn extends Holder {
  kind: "function";
  isArrow: boolean;
  isAsync: boolean;
  isGenerator: boolean;
  isConstructor: boolean;
  /** The scope around it, for parsing it alone. */
  scope: Scope;
  /** `Function.length`. */
  length: number;
  /** How many arguments it can read. */
  arity: number;
  /** The variables of outer functions and blocks that it or a function in it uses, and `this`. */
  captures: Set<string>;
  /** The module-level and global names that it or a function in it uses. */
  free: Set<string>;
  /** Those of them in its own text. */
  ownFree: Set<string>;
  /** The scope of its body, where code that is evaluated in its place starts to look names up. */
  inner: Scope;
  /** What it uses that only code evaluated in its place can: `super`, `#x` and the like. */
  needsPlace: string | undefined;
  /** Whether it stands where an edit is likely to want those. */
  prefersPlace: boolean;
  /** Whether it hands over to a patch before anything of its own has had an effect. */
  isPatchable: boolean;
}

/**
 * What stays the same of a function through its versions. The program may hold a *shell* of any of
 * them: the function as it was compiled, with a first line that hands over to the latest patch.
 */
export interface Identity {
  id: number;
  version: number;
  /** Absent once the function is removed. */
  current: Holder | undefined;
  /** Whether its patches are evaluated inside its shells, and not at the top of the module. */
  inPlace: boolean;
  /** What every shell so far passes to a patch. Absent before the first. */
  passes: { captures: Set<string>; arity: number; isPatchable: boolean } | undefined;
  /** Names that some shell would hide from a patch evaluated in place. */
  hides: Set<string>;
}

export interface Statement extends Span {
  /**
   * - `load`: an import or a compiler's helper. It may go, but none may come.
   * - `function`: declares one function and does nothing else.
   */
  role: "load" | "function" | "table" | "other";
  /** What a `load` provides, or the name of a `function`. */
  keys: string[];
  own: string;
  parts: Part[];
  isExported: boolean;
  isClass: boolean;
}

export interface ModuleCode extends Holder {
  statements: Statement[];
  /** The module-level and global names that top-level code uses. */
  ownFree: Set<string>;
}

/** These keep a part's place, and its kind, in the text that is compared. */
const SITE_MARK = "\u0001";
export const FUNCTION_MARK: string = "\u0002";

/** `text` is the part of the code from the offset `shift` on. */
export function ownText(
  text: string,
  { start, end }: Span,
  parts: Part[],
  shift: number = 0,
): string {
  let own = "";
  for (const part of parts) {
    own +=
      text.slice(start - shift, part.start - shift) +
      (part.kind === "site" ? SITE_MARK : FUNCTION_MARK);
    start = part.end;
  }
  return detach(own + text.slice(start - shift, end - shift));
}

/** The offset of each part's mark in a holder's own text. */
export function markOffsets({ start, parts }: Pick<Holder, "start" | "parts">): number[] {
  let skipped = start;
  return parts.map((part) => {
    const offset = part.start - skipped;
    skipped += part.end - part.start - 1;
    return offset;
  });
}

/** The offset in the code of one in a holder's own text. */
export function codeOffset(holder: Pick<Holder, "start" | "parts">, ownOffset: number): number {
  let offset = holder.start + ownOffset;
  for (const part of holder.parts) {
    if (part.start >= offset) break;
    offset += part.end - part.start - 1;
  }
  return offset;
}

export function forEachPart(holder: Pick<Holder, "parts">, visit: (part: Part) => void): void {
  for (const part of holder.parts) {
    visit(part);
    if (part.kind === "function") forEachPart(part, visit);
  }
}
