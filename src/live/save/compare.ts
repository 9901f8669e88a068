// Carries identities over from a file's old units to its new ones, and collects what differs. It
// changes nothing that the patch state depends on, so a plan can be dropped.
import { matchChildren, type Side } from "../code/align.js";
import type { ParsedCode } from "../code/read.js";
import {
  assignId,
  type CodeChild,
  type CodeClass,
  type OwnText,
  ownTextOf,
  forEachChild,
  isNewFunction,
  type CodeFunction,
  type CodeUnit,
} from "../code/tree.js";
import type { Version } from "../code/version.js";
import { compareMembers, type Comparing, type MemberChanges } from "./compare-class.js";
import { describeFunction, type Obstacle, type LocatedMessage } from "./restart-needed.js";

export class Comparison implements Comparing {
  /** The functions to patch, each with its last version. */
  readonly patched: Map<CodeFunction, CodeFunction> = new Map();
  /** The patched functions whose own text differs. */
  readonly edited: Set<CodeFunction> = new Set();
  /** Old units that have no successor. */
  readonly retired: (CodeFunction | CodeClass)[] = [];
  readonly members: Map<CodeClass, MemberChanges> = new Map();
  readonly old: Version;
  readonly version: Version;
  readonly reading: ParsedCode;
  readonly #nextId: () => number;

  constructor(old: Version, version: Version, reading: ParsedCode, nextId: () => number) {
    this.old = old;
    this.version = version;
    this.reading = reading;
    this.#nextId = nextId;
  }

  remark(message: string, offset: number): LocatedMessage {
    return { message, version: this.version, offset };
  }

  /** `isReachable`: a patch can get at the function object, and so can change its `length`. */
  function(before: CodeFunction, after: CodeFunction, isReachable: boolean): Obstacle {
    const was = ownTextOf(this.old.code(), before);
    const now = ownTextOf(this.version.code(), after);
    after.identity = before.identity;
    const inner = this.children(was, now);
    const isEdited = was.own !== now.own || kindOf(before) !== kindOf(after);
    if (!isEdited && !inner) return undefined;
    const why = this.#obstacle(before, after, isReachable);
    if (why) {
      this.renew(before, after);
      return inner ?? this.remark(why, after.start);
    }
    this.patched.set(after, before);
    if (isEdited) this.edited.add(after);
    return undefined;
  }

  /**
   * Sends a function again though its text is the same, since a name in it now refers to something
   * else.
   */
  resend(unit: CodeFunction): boolean {
    const old = unit.identity.current as CodeFunction;
    // A function with no shell yet is new, and is printed as part of the code around it.
    if (isNewFunction(unit) || this.patched.has(unit)) return true;
    if (this.#obstacle(old, unit, false)) return false;
    this.patched.set(unit, old);
    return true;
  }

  children(was: OwnText, now: OwnText): Obstacle {
    const side = (holder: OwnText, code: string): Side => ({
      holder,
      ownOf: (child) => (child.form === "site" ? "" : ownTextOf(code, child).own),
    });
    const pairs = matchChildren(side(was, this.old.code()), side(now, this.version.code()));
    let obstacle: Obstacle;
    for (const child of now.children) {
      const old = pairs.get(child);
      const found = old ? this.#child(old, child) : void this.adopt(child);
      obstacle ??= found;
    }
    const kept = new Set(pairs.values());
    for (const child of was.children) if (!kept.has(child)) this.retire(child);
    return obstacle;
  }

  /** Gives ids to code that has no older version. */
  adopt(child: CodeChild): void {
    assignId(child, this.#nextId());
    if (child.form !== "site") forEachChild(child, (each) => assignId(each, this.#nextId()));
  }

  retire(child: CodeChild): void {
    if (child.form === "site") return;
    this.retired.push(child);
    for (const each of child.children) this.retire(each);
  }

  /**
   * Retires the old version and gives the new one its own identity. Their children stay matched.
   */
  renew(before: CodeFunction | CodeClass, after: CodeFunction | CodeClass): void {
    this.retired.push(before);
    assignId(after, this.#nextId());
  }

  #child(old: CodeChild, child: CodeChild): Obstacle {
    if (child.form === "function") return this.function(old as CodeFunction, child, false);
    if (child.form === "class") return this.#class(old as CodeClass, child);
    child.id = (old as typeof child).id;
    return undefined;
  }

  #class(before: CodeClass, after: CodeClass): Obstacle {
    after.identity = before.identity;
    const obstacle = compareMembers(this, before, after);
    if (obstacle) this.renew(before, after);
    return obstacle;
  }

  /** Why the shells that the program may hold could not run this version. */
  #obstacle(before: CodeFunction, after: CodeFunction, isReachable: boolean): string | undefined {
    const { inPlace } = after.identity;
    const shells = after.identity.shells!;
    const about = (what: string): string =>
      what.replace("%", () => describeFunction(after, this.version));
    if (!shells.isPatchable)
      return about("% changed, and its old parameters would be bound first,");
    if (after.isGenerator && !after.isPatchable) return about("the parameters of % changed");
    const isOtherKind =
      before.saysUseStrict !== after.saysUseStrict ||
      shells.isGenerator !== after.isGenerator ||
      (shells.isAsync !== after.isAsync && (shells.isAsync || after.isGenerator)) ||
      (shells.isArrow !== after.isArrow && (inPlace || after.usesThis));
    if (isOtherKind) return about("% became another kind of function");
    if (after.arity > shells.arity || (after.length !== before.length && !isReachable)) {
      return about("the number of parameters of % changed");
    }
    const missing =
      [...after.captures].find((name) => !shells.captures.has(name)) ??
      (after.usesThis && !shells.passesThis ? "this" : undefined);
    if (missing) return `a closure now needs \`${missing}\`, which it did not capture,`;
    const isOutOfReach = !inPlace || (after.isGenerator && after.needsPlace !== "a private name");
    if (after.needsPlace && isOutOfReach)
      return about(`%, which uses ${after.needsPlace}, changed`);
    const hidden = shells.hides && this.freeIn(after).find((name) => shells.hides!.has(name));
    return hidden ? `\`${hidden}\` now means an outer variable` : undefined;
  }

  /** The module-level and global names in a unit. */
  freeIn({ start, end }: Pick<CodeUnit, "start" | "end">): string[] {
    const { references, shift } = this.reading;
    return references
      .filter(
        ({ node, declaration }) =>
          !declaration && node.end + shift > start && node.end + shift <= end,
      )
      .map(({ node }) => node.text);
  }
}

function kindOf({ isArrow, isAsync, isGenerator }: CodeFunction): string {
  return [isArrow, isAsync, isGenerator].join();
}
