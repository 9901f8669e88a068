// Compares two versions of a module's top level. Statements with effects (*actions*) must stay as
// they were, in the same order. Those that only declare are matched by name, and may be added,
// removed, moved and changed.
import { changeBetween } from "../../syntax/text/change.js";
import {
  type CodeClass,
  codeOffset,
  type OwnText,
  ownTextOf,
  type CodeFunction,
  type ClassMember,
  type CodeModule,
  type Statement,
} from "../code/tree.js";
import type { Comparison } from "./compare.js";
import { describeMember } from "./compare-class.js";
import {
  type Obstacle,
  RestartNeeded,
  needRestart,
  type LocatedMessage,
} from "./restart-needed.js";

/** A statement that a patch must run. */
export interface ChangedDeclaration {
  statement: Statement;
  /** What changed, if the program has an older version of the declaration. */
  change: LocatedMessage | undefined;
}

type Listed = OwnText & { statement: Statement; key: string | undefined; place: number };

function listOf(module: CodeModule, code: string): Listed[] {
  const counts = new Map<string, number>();
  for (const { declares } of module.statements) {
    for (const name of declares) counts.set(name, (counts.get(name) ?? 0) + 1);
  }
  let place = 0;
  return module.statements.map((statement) => {
    const { isInert, declares } = statement;
    const isKeyed =
      isInert && declares.length > 0 && declares.every((name) => counts.get(name) === 1);
    const key = isKeyed ? declares.join() : undefined;
    return {
      ...ownTextOf(code, module, statement),
      statement,
      key,
      place: isKeyed ? place : place++,
    };
  });
}

/** @throws {RestartNeeded} */
export function compareStatements(
  comparison: Comparison,
  before: CodeModule,
  after: CodeModule,
): ChangedDeclaration[] {
  after.identity = before.identity;
  const old = listOf(before, comparison.old.code());
  const fresh = listOf(after, comparison.version.code());
  compareActions(comparison, old, fresh);

  const unmatched = new Map(old.flatMap((each) => (each.key ? [[each.key, each] as const] : [])));
  const declared: ChangedDeclaration[] = [];
  for (const now of fresh) {
    if (now.key === undefined) continue;
    const { statement } = now;
    const was = unmatched.get(now.key);
    unmatched.delete(now.key);
    const change = was && compareDeclarations(comparison, was, now);
    if (was && !change) continue;
    if (!was) now.children.forEach((child) => comparison.adopt(child));
    const earlier = before.statements.find(({ declares }) =>
      declares.some((name) => statement.declares.includes(name)),
    );
    const remark =
      change ?? (earlier && comparison.remark(`${subjectOf(statement)} changed`, statement.start));
    const isNameless =
      comparison.version.format === "esm" && statement.variables.length < statement.declares.length;
    if (isNameless || (earlier && (earlier.isMutable || statement.isMutable))) {
      throw new RestartNeeded(
        remark ?? comparison.remark("a default export was added", statement.start),
      );
    }
    declared.push({ statement, change: remark });
  }
  for (const was of unmatched.values()) {
    if (was.statement.kind !== "enum") was.children.forEach((child) => comparison.retire(child));
  }
  return declared;
}

function subjectOf({ declares: [name] }: Statement): string {
  return name === undefined ? "top-level code" : `\`${name}\``;
}

function firstDifference(was: OwnText, now: OwnText): number {
  return codeOffset(now, changeBetween(was.own, now.own).start);
}

function compareDeclarations(comparison: Comparison, was: Listed, now: Listed): Obstacle {
  const { statement } = now;
  const { old, version } = comparison;
  const changed = (offset: number): LocatedMessage =>
    comparison.remark(`${subjectOf(statement)} changed`, offset);
  // The running variable could be assignable where a fresh start's would not be.
  if (statement.isMutable !== was.statement.isMutable)
    needRestart(changed(now.start).message, version, now.start);
  if (statement.isFunction && was.statement.isFunction) {
    return comparison.function(
      was.children[0] as CodeFunction,
      now.children[0] as CodeFunction,
      true,
    );
  }
  if (statement.kind === "enum" || was.statement.kind === "enum") {
    // The function that fills an enum is generated, so it is compared as text and never patched.
    const [from, to] = [
      old.code().slice(was.start, was.end),
      version.code().slice(now.start, now.end),
    ];
    if (from !== to) {
      now.children.forEach((child) => comparison.adopt(child));
      return changed(now.start + changeBetween(from, to).start);
    }
  }
  const inner = comparison.children(was, now);
  if (was.own !== now.own) return changed(firstDifference(was, now));
  // A declaration that moves across an action may read different values there.
  const reads =
    statement.kind === "variables" && comparison.freeIn(now).some((name) => name !== "exports");
  if (was.place !== now.place && reads)
    needRestart(`${subjectOf(statement)} was moved`, version, now.start);
  return inner;
}

function compareActions(comparison: Comparison, all: Listed[], allFresh: Listed[]): void {
  const { version } = comparison;
  const [old, fresh] = [all, allFresh].map((list) =>
    list.filter(({ key }) => key === undefined),
  ) as [Listed[], Listed[]];
  const declaring = (list: Listed[], { statement }: Listed): Listed | undefined =>
    list.find((each) => each.statement.declares.some((name) => statement.declares.includes(name)));
  for (let index = 0; index < Math.max(old.length, fresh.length); index++) {
    const [was, now] = [old[index], fresh[index]];
    if (was && was.own === now?.own) {
      const obstacle = comparison.children(was, now);
      if (obstacle) throw new RestartNeeded(obstacle);
    } else if (
      was &&
      (!now || (old.length > fresh.length && old.slice(index).some(({ own }) => own === now.own)))
    ) {
      const successor = declaring(allFresh, was);
      const offset = (successor ?? now)?.start ?? version.code().length;
      needRestart(
        `${subjectOf(was.statement)} ${successor ? "changed" : "was removed"}`,
        version,
        offset,
      );
    } else {
      const isAdded =
        !was ||
        (fresh.length > old.length && fresh.slice(index).some(({ own }) => own === was.own));
      const earlier = declaring(all, now!) ?? (isAdded ? undefined : was);
      if (!earlier) needRestart(`${subjectOf(now!.statement)} was added`, version, now!.start);
      throw new RestartNeeded(describeChange(comparison, earlier, now!));
    }
  }
}

/** Blames a class's members first, since a decorator's compiled code is far from its member. */
function describeChange(comparison: Comparison, was: Listed, now: Listed): LocatedMessage {
  const subject = subjectOf(now.statement);
  const offset = firstDifference(was, now);
  if (!now.statement.isDecorated && !was.statement.isDecorated)
    return comparison.remark(`${subject} changed`, offset);
  const obstacle = comparison.children(was, now);
  const unit = now.children.find((child) => child.form === "class") as CodeClass;
  const { added = [], removed = [] } = comparison.members.get(unit) ?? {};
  if (obstacle) return obstacle;
  // A decorator's code names its member. A member with no decorator could have been patched.
  const decorated = (members: ClassMember[], { own }: Listed): ClassMember | undefined =>
    members.find(({ name }) => own.includes(JSON.stringify(name)));
  const [gained, lost] = [decorated(added, now), decorated(removed, was)];
  if (gained)
    return comparison.remark(`${describeMember(gained)} was added to ${subject}`, gained.start);
  if (lost) return comparison.remark(`${describeMember(lost)} was removed from ${subject}`, offset);
  for (const [each, old] of comparison.patched) {
    if (each.holder === unit && each.fields && each.length !== old.length)
      return comparison.remark(`the constructor's parameters of ${subject} changed`, each.start);
  }
  return comparison.remark(
    `a decorator of ${subject}, or a type that it is given, changed`,
    offset,
  );
}
