// The facts of a unit that are lists, before duplicates are removed. Each entry has the offset of
// the syntax that it comes from, so the entries of some statements can be replaced by others.
import type { Borrowed } from "../analysis/borrowed.js";
import type { Call, FactLog, Facts, MemberFact } from "./facts.js";
import { detach } from "../text/strings.js";

/** The lists, in the order in which `factsOf` fills them. */
export const List = {
  Free: 0,
  Assigned: 1,
  Methods: 2,
  Specifiers: 3,
  Borrowed: 4,
  FreeCalls: 5,
  LocalCalls: 6,
  PrivateCalls: 7,
  NamedMembers: 8,
  DefinedMembers: 9,
} as const;
export type List = (typeof List)[keyof typeof List];

const LIST_BITS = 4;
const LIST_MASK = (1 << LIST_BITS) - 1;

type Value = string | Call | MemberFact;

export function addFact(log: FactLog, list: List, offset: number, value: Value): void {
  log.push((offset << LIST_BITS) | list, value);
}

/** A copy of `log` with `inner` in place of the entries from `start` to `end`. */
export function spliceLog(
  log: FactLog,
  { start, end, growth }: { start: number; end: number; growth: number },
  inner: FactLog,
): FactLog {
  const before: FactLog = [];
  const after: FactLog = [];
  for (let index = 0; index < log.length; index += 2) {
    const head = log[index] as number;
    if (head >> LIST_BITS < start) before.push(head, log[index + 1]!);
    else if (head >> LIST_BITS >= end) after.push(head + (growth << LIST_BITS), log[index + 1]!);
  }
  for (let index = 0; index < inner.length; index += 2)
    before.push((inner[index] as number) + (start << LIST_BITS), inner[index + 1]!);
  return before.concat(after);
}

type Lists = Pick<
  Facts,
  "free" | "assigned" | "methods" | "specifiers" | "borrowed" | "calls" | "members"
>;

const NONE: never[] = [];
const SHORT = 16;

/**
 * Builds the lists. Also makes the log share each name with its list, so that the log does not keep
 * the parsed text alive.
 */
export function listsOf(log: FactLog): Lists {
  const lists: (Value[] | undefined)[] = [];
  /** By list, where each value or call is in it. A short list is searched instead. */
  const places: (Map<unknown, number> | undefined)[] = [];
  const callKeys: string[] = [];
  for (let index = 0; index < log.length; index += 2) {
    const list = (log[index] as number) & LIST_MASK;
    const value = log[index + 1] as Value;
    const values = (lists[list] ??= []);
    const keys = list === List.FreeCalls ? callKeys : values;
    const key = list === List.FreeCalls ? callKey(value as Call) : value;
    if (keys.length === SHORT) places[list] ??= new Map(keys.map((each, at) => [each, at]));
    let at = places[list] ? (places[list].get(key) ?? -1) : keys.indexOf(key as string);
    if (at < 0) {
      at = values.push(typeof value === "string" ? detach(value) : value) - 1;
      if (keys !== values) keys.push(key as string);
      places[list]?.set(key, at);
    }
    log[index + 1] = values[at]!;
  }
  return {
    free: joined(lists, List.Free),
    assigned: joined(lists, List.Assigned),
    methods: joined(lists, List.Methods),
    specifiers: joined(lists, List.Specifiers),
    borrowed: joined<Borrowed>(lists, List.Borrowed),
    calls: joined(lists, List.FreeCalls, List.PrivateCalls),
    members: joined(lists, List.NamedMembers, List.DefinedMembers),
  };
}

/** Returns a copy, since an array that has grown by `push` holds unused capacity. */
function joined<T>(lists: (Value[] | undefined)[], first: List, last: List = first): T[] {
  let all: Value[] = NONE;
  for (let list = first; list <= last; list++) if (lists[list]) all = all.concat(lists[list]!);
  return all as T[];
}

export function callKey({ path, isNew }: Pick<Call, "path" | "isNew">): string {
  return isNew ? `new ${path}` : path;
}
