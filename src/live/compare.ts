// Decides what an edit means for a running program: which functions to patch, or why it cannot be.
import { matchParts } from "./align.js";
import {
  codeOffset,
  type Fn,
  forEachPart,
  type Holder,
  type ModuleCode,
  type Part,
  type Statement,
} from "./code-tree.js";

/** `offset` is in the new code. */
export class Refusal extends Error {
  readonly offset: number;

  constructor(reason: string, offset: number) {
    super(reason);
    this.offset = offset;
  }
}

/** Carries identities over from old code to new, and collects what differs. */
export class Comparison {
  /** The functions to patch, outermost first, each with its last version. */
  readonly changed: Map<Fn, Fn> = new Map();
  /** The top-level functions to add. */
  readonly added: Statement[] = [];
  private readonly nextId: () => number;

  constructor(nextId: () => number) {
    this.nextId = nextId;
  }

  /** Gives ids to code that has no older version. */
  adopt(part: Part): void {
    const adoptOne = (each: Part): void => {
      if (each.kind === "site") return void (each.id = this.nextId());
      const inPlace = each.prefersPlace || each.needsPlace !== undefined;
      Object.assign(each.identity, { id: this.nextId(), current: each, inPlace });
    };
    adoptOne(part);
    if (part.kind === "function") forEachPart(part, adoptOne);
  }

  /** @throws {Refusal} */
  function(before: Fn, after: Fn): void {
    succeed(before, after);
    if (before.own !== after.own) this.patch(before, after);
    this.parts(before, after);
  }

  /**
   * `loaded` is what the running module has imported.
   *
   * @throws {Refusal}
   */
  module(before: ModuleCode, after: ModuleCode, loaded: Set<string>): void {
    succeed(before, after);
    const withRole = ({ statements }: ModuleCode, role: Statement["role"]): Statement[] =>
      statements.filter((statement) => statement.role === role);
    const imported = withRole(after, "load").find(
      ({ keys }) => !keys.every((key) => loaded.has(key)),
    );
    if (imported) throw new Refusal("imports changed", imported.start);

    const [old, fresh] = [withRole(before, "other"), withRole(after, "other")];
    for (let index = 0; index < Math.max(old.length, fresh.length); index++) {
      const [was, now] = [old[index], fresh[index]];
      if (!was || was.own !== now?.own) throw topLevelRefusal(was, now, after);
      this.parts(was, now);
    }

    const declared = new Map(
      withRole(before, "function").map((statement) => [statement.keys[0]!, statement]),
    );
    for (const now of withRole(after, "function")) {
      const was = declared.get(now.keys[0]!);
      declared.delete(now.keys[0]!);
      if (was?.own === now.own) this.parts(was, now);
      else if (was) throw new Refusal("the declaration of a function changed", now.start);
      else if (now.isExported) throw new Refusal("exports changed", now.start);
      else this.added.push(now);
    }
    for (const [name, was] of declared) {
      const isUsed =
        after.ownFree.has(name) ||
        after.parts.some((part) => part.kind === "function" && part.free.has(name));
      if (was.isExported || isUsed)
        throw new Refusal(`${name} was removed`, Math.min(was.start, after.end));
      was.parts.forEach(retire);
    }
    for (const statement of this.added) this.add(statement, after);
  }

  private add({ keys: [name], start, parts }: Statement, module: ModuleCode): void {
    if (module.ownFree.has(name!)) throw new Refusal("top-level code changed", start);
    parts.forEach((part) => this.adopt(part));
    // A caller that was saved before this function was must now be told where to find it.
    forEachPart(module, (part) => {
      const isStale = part.kind === "function" && part.ownFree.has(name!) && part.identity.passes;
      if (isStale && !this.changed.has(part)) this.patch(part, part);
    });
  }

  private parts(
    before: Pick<Holder, "start" | "own" | "parts">,
    after: Pick<Holder, "start" | "own" | "parts">,
  ): void {
    const pairs = matchParts(before, after);
    for (const part of after.parts) {
      const old = pairs.get(part);
      if (!old) this.adopt(part);
      else if (part.kind === "function") this.function(old as Fn, part);
      else if (old.kind === "site") part.id = old.id;
    }
    const kept = new Set(pairs.values());
    for (const part of before.parts) if (!kept.has(part)) retire(part);
  }

  private patch(before: Fn, after: Fn): void {
    const reason = obstacle(before, after);
    if (reason) throw new Refusal(reason, after.start);
    after.identity.version++;
    this.changed.set(after, before);
  }
}

function succeed(before: Holder, after: Holder): void {
  after.identity = before.identity;
  after.identity.current = after;
}

function retire(part: Part): void {
  if (part.kind === "site") return;
  part.identity.current = undefined;
  part.parts.forEach(retire);
}

/** Why the shells that the program may hold could not run this version. */
function obstacle(before: Fn, after: Fn): string | undefined {
  const { passes, inPlace, hides } = after.identity;
  if (!passes) return undefined;
  if (!passes.isPatchable) return "a generator whose parameters have effects changed";
  if (after.length !== before.length || after.arity > passes.arity)
    return "the number of parameters changed";
  const missing = [...after.captures].find(
    (name) => !passes.captures.has(name) && !(name === "this" && inPlace),
  );
  if (missing) return `a closure now needs \`${missing}\`, which it did not capture,`;
  const isOutOfReach = !inPlace || (after.isGenerator && after.needsPlace !== "a private name");
  if (after.needsPlace && isOutOfReach) return `a function that uses ${after.needsPlace} changed`;
  const hidden = inPlace && [...after.free].find((name) => hides.has(name));
  return hidden ? `\`${hidden}\` now means an outer variable` : undefined;
}

function topLevelRefusal(
  was: Statement | undefined,
  now: Statement | undefined,
  module: ModuleCode,
): Refusal {
  if (!now) return new Refusal("top-level code changed", module.end);
  if (!was?.isClass || !now.isClass) return new Refusal("top-level code changed", now.start);
  let same = 0;
  while (was.own[same] === now.own[same]) same++;
  return new Refusal("class fields or members changed", codeOffset(now, same));
}
