// Compares two versions of a class, member by member.

import {
  type CodeChild,
  type CodeClass,
  type OwnText,
  ownTextOf,
  type CodeFunction,
  type ClassMember,
} from "../code/tree.js";
import type { Version } from "../code/version.js";
import type { Obstacle, LocatedMessage } from "./restart-needed.js";

/** What a patch does to the list of a class scope's members. A replaced one is in both lists. */
export interface MemberChanges {
  added: ClassMember[];
  removed: ClassMember[];
}

/** What comparing members needs of the comparison around it. */
export interface Comparing {
  readonly old: Version;
  readonly version: Version;
  readonly members: Map<CodeClass, MemberChanges>;
  remark(message: string, offset: number): LocatedMessage;
  function(before: CodeFunction, after: CodeFunction, isReachable: boolean): Obstacle;
  children(was: OwnText, now: OwnText): Obstacle;
  adopt(child: CodeChild): void;
  retire(child: CodeChild): void;
}

type Listed = ClassMember & OwnText & { member: ClassMember; key: string };

const WORDS: Record<ClassMember["kind"], string> = {
  head: "head",
  method: "method",
  get: "getter",
  set: "setter",
  constructor: "constructor",
  field: "field",
};

export function describeMember({ kind, name }: ClassMember): string {
  return name
    ? `${WORDS[kind]} \`${name}\``
    : kind === "field"
      ? "a static block"
      : `the ${WORDS[kind]}`;
}

export function isMethod({ kind }: ClassMember): boolean {
  return kind === "method" || kind === "get" || kind === "set";
}

/** Lists the members, each with a unique key by which it is found in another version. */
function listOf(unit: CodeClass, code: string): Listed[] {
  const counts = new Map<string, number>();
  return unit.members.map((member) => {
    const key = [member.isStatic, member.kind, member.name].join();
    counts.set(key, (counts.get(key) ?? 0) + 1);
    return { ...member, ...ownTextOf(code, unit, member), member, key: key + counts.get(key) };
  });
}

/**
 * Methods and accessors may be added, removed and moved. Any other member shapes the instances, so
 * a change to it is an obstacle.
 */
export function compareMembers(
  comparing: Comparing,
  before: CodeClass,
  after: CodeClass,
): Obstacle {
  const old = listOf(before, comparing.old.code());
  const fresh = listOf(after, comparing.version.code());
  const unmatched = new Map(old.map((each) => [each.key, each]));
  const changes: MemberChanges = { added: [], removed: [] };
  let obstacle: Obstacle;
  const object = (member: ClassMember, what: string, offset: number): void => {
    obstacle ??= comparing.remark(`${describeMember(member)} ${what} \`${after.name}\``, offset);
  };
  const canChange = (member: ClassMember): boolean => after.hasClassScope && isMethod(member);

  for (const now of fresh) {
    const was = unmatched.get(now.key);
    unmatched.delete(now.key);
    if (!was) {
      now.children.forEach((child) => comparing.adopt(child));
      const hasOwnKey = now.isComputed && !/^\[Symbol\.\w+\]$/.test(now.name);
      if (canChange(now) && !hasOwnKey && now.key.endsWith("1")) changes.added.push(now.member);
      else object(now, "was added to", now.start);
    } else if (now.kind === "head" || now.kind === "field" || now.children.length > 1) {
      const inner = comparing.children(was, now);
      if (was.own !== now.own) object(now, "changed in", now.start);
      obstacle ??= inner;
    } else {
      const [from, to] = [was.children[0] as CodeFunction, now.children[0] as CodeFunction];
      const isNamed = !now.isComputed && !now.name.startsWith("#");
      const inner = comparing.function(from, to, after.hasClassScope && isNamed);
      if (!inner) continue;
      if (!canChange(now) || !isNamed) obstacle ??= inner;
      changes.added.push(now.member);
      changes.removed.push(was.member);
    }
  }
  for (const was of unmatched.values()) {
    was.children.forEach((child) => comparing.retire(child));
    if (canChange(was) && !was.isComputed && was.key.endsWith("1"))
      changes.removed.push(was.member);
    else object(was, "was removed from", successorOf(was, old, fresh) ?? after.end - 1);
  }

  const order = (list: Listed[], methods: boolean): string =>
    list
      .filter((each) => isMethod(each) === methods && each.kind !== "constructor")
      .map(({ key }) => key)
      .join("\n");
  if (!obstacle && order(old, false) !== order(fresh, false)) {
    obstacle = comparing.remark(`the fields of \`${after.name}\` changed places`, after.start);
  }
  const isSameList = changes.added.length === 0 && order(old, true) === order(fresh, true);
  if (obstacle || isSameList) return obstacle;
  if (!after.hasClassScope)
    return comparing.remark(`the methods of \`${after.name}\` changed places`, after.start);
  comparing.members.set(after, changes);
  return undefined;
}

/** Where the member after a removed one now is. */
function successorOf(removed: Listed, old: Listed[], fresh: Listed[]): number | undefined {
  const later = new Set(old.slice(old.indexOf(removed)).map(({ key }) => key));
  return fresh.find(({ key }) => later.has(key))?.start;
}
