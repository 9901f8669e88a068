// The conditions on the rest of the program for adding, removing or changing a declaration or a
// class member.
import type TS from "typescript";
import { dottedPath, isAssigned, isAssignment } from "../../syntax/parsing/expressions.js";
import { Kind, ts } from "../../syntax/parsing/typescript.js";
import {
  type CodeClass,
  type CodeFunction,
  type ClassMember,
  type Statement,
  unitAt,
} from "../code/tree.js";
import { pathFrom } from "../code/writes.js";
import { describeMember } from "./compare-class.js";
import type { Condition, PlanDraft } from "./plan-draft.js";
import { exportKey } from "./graph.js";
import { type Mention, mentionsOf, mentionsOfVariable, probesOf } from "./mentions.js";
import {
  describeFunction,
  RestartNeeded,
  needRestart,
  type LocatedMessage,
} from "./restart-needed.js";
import type { ModuleRevision } from "./revision.js";

/** Frameworks look for methods with such names at start-up, where srcd cannot see them do it. */
const LIFECYCLE_HOOK = /^(?:(?:on|before|after)[A-Z]|configure$)/;

const LITERALS = [
  Kind.ArrayLiteralExpression,
  Kind.ObjectLiteralExpression,
  Kind.PropertyAssignment,
  Kind.ShorthandPropertyAssignment,
];

/** @throws {RestartNeeded} */
export function checkDeclarations(draft: PlanDraft, revision: ModuleRevision): void {
  const { comparison, declared, gone, version, file } = revision;
  for (const name of gone) {
    const [use] = mentionsOfVariable(revision, name);
    if (use) needRestart(`\`${name}\` was removed, and is still used`, version, use.offset);
  }
  for (const { statement, change } of declared) {
    const remark =
      change ?? comparison.remark(`\`${statement.declares[0]}\` was added`, statement.start);
    checkInputs(draft, revision, statement, remark);
    if (change) checkChanged(draft, revision, statement, change);
    const isNew = (name: string): boolean =>
      !change || (revision.added.has(name) && !file.patchState!.added.has(name));
    for (const name of statement.variables.filter(isNew))
      redirect(mentionsOfVariable(revision, name), remark);
  }
  for (const [unit, old] of comparison.patched) {
    if (isReshaped(unit, old)) checkReshaped(draft, revision, unit, old);
  }
  for (const [unit, changes] of comparison.members)
    checkMembers(draft, revision, unit, changes.added, changes.removed);
}

export function isReshaped(unit: CodeFunction, old: CodeFunction): boolean {
  return unit.length !== old.length || unit.isAsync !== old.isAsync;
}

/** Whether this patch evaluates the mention's statement again. */
function isRedone({ revision, statement }: Mention): boolean {
  return revision.declared.some((each) => each.statement === statement);
}

/** Resends every function with one of these mentions, so that the name finds its new binding. */
export function redirect(mentions: Mention[], remark: LocatedMessage): void {
  for (const mention of mentions) {
    const { unit, revision } = mention;
    if (unit.form === "function" ? !revision.comparison.resend(unit) : !isRedone(mention))
      throw new RestartNeeded(remark);
  }
}

/**
 * Requires that none of the mentions has run. Top-level code always has, and a field's initializer
 * may have.
 */
export function requireUnread(
  draft: PlanDraft,
  mentions: Mention[],
  remark: LocatedMessage,
  when: Condition["when"] = "during start-up",
): void {
  for (const mention of mentions) {
    const { unit, revision } = mention;
    if (unit.form === "function")
      draft.conditions.push({ file: revision.file, unit, when, remark });
    else if (!isRedone(mention)) throw new RestartNeeded(remark);
  }
}

/** The mentions of a module's own variables in any file, except in their declarations. */
function mentionsOfOwn(
  draft: PlanDraft,
  path: string,
  locals: string[],
  remark: LocatedMessage,
): Mention[] {
  const exports = draft.after.layoutOf(path).exports.filter(({ local }) => locals.includes(local!));
  const names = exports.map(({ name }) => name);
  const isDeclaration = ({ revision, statement, unit, node }: Mention): boolean =>
    revision.file.path === path &&
    statement.declares.some((name) => locals.includes(name)) &&
    // The function that fills an enum names it too, and CommonJS declares by assigning.
    (statement.kind === "enum" ||
      (unit.form === "module" && (statement.isInert || isAssigned(node))));
  return mentionsOf(draft, path, { locals, names }, remark).filter((each) => !isDeclaration(each));
}

/** A declaration that runs late must not read what the program has changed since it started. */
function checkInputs(
  draft: PlanDraft,
  revision: ModuleRevision,
  statement: Statement,
  remark: LocatedMessage,
): void {
  const { reading, file } = revision;
  const stale = {
    ...remark,
    message: `${remark.message.replace(/,$/, "")}, and reads what may have changed since start-up,`,
  };
  for (const { node, declaration } of reading.references) {
    const isInside = node.end > statement.start && node.end <= statement.end;
    if (declaration || !isInside || unitAt(reading.module, node.end - 1).form === "function")
      continue;
    const { origin } = draft.after.follow(file.path, pathFrom(node).path);
    if (typeof origin !== "object" || !("file" in origin) || !draft.run.files.has(origin.file))
      continue;
    const { file: path, local = "" } = origin;
    const isVariable = draft.after
      .layoutOf(path)
      .statements.some(({ kind, declares }) => kind === "variables" && declares.includes(local));
    if (!isVariable || (path === file.path && statement.declares.includes(local))) continue;
    if (mentionsOfOwn(draft, path, [local], stale).some(({ isWrite }) => isWrite))
      throw new RestartNeeded(stale);
  }
}

function checkChanged(
  draft: PlanDraft,
  revision: ModuleRevision,
  statement: Statement,
  change: LocatedMessage,
): void {
  const isClass = statement.kind === "class";
  const why = statement.isFunction ? "start-up took hold of it" : "start-up has read it";
  const remark = isClass
    ? change
    : { ...change, message: `${change.message.replace(/,$/, "")}, and ${why},` };
  const mentions = mentionsOfOwn(draft, revision.file.path, statement.declares, remark);
  const field = mentions.find((each) => each.unit.form === "class" && !isRedone(each))?.unit;
  if (field?.form === "class" && !isClass) {
    throw new RestartNeeded({
      ...change,
      message: `${change.message}, and a field of \`${field.name}\` reads it,`,
    });
  }
  if (statement.isFunction)
    return requireUnread(
      draft,
      mentions.filter(({ isCall }) => !isCall),
      remark,
    );
  requireUnread(draft, mentions, remark, isClass ? "ever" : "during start-up");
  for (const {
    revision: { file },
    unit,
    offset,
  } of mentions) {
    if (unit.form === "function")
      draft.readers.push({ file, unit, offset, name: statement.declares[0]! });
  }
}

/** Checks a change of `length` or `async`, which a framework or `bind` may have read already. */
function checkReshaped(
  draft: PlanDraft,
  revision: ModuleRevision,
  unit: CodeFunction,
  old: CodeFunction,
): void {
  const { comparison, version, reading } = revision;
  const isLength = unit.length !== old.length;
  const name = describeFunction(unit, version);
  const what = isLength ? `the number of parameters of ${name} changed` : `${name} became async`;
  const remark = comparison.remark(`${what}, and start-up took hold of it,`, unit.start);
  const holds = ({ start, end }: Statement | ClassMember): boolean =>
    start <= unit.start && unit.end <= end;
  if (unit.holder.form === "class") {
    const member = unit.holder.members.find(holds)!;
    if (isLength && member.kind === "method")
      requireUnread(draft, probesOf(draft, member.name), remark);
    return;
  }
  const declaration = reading.module.statements.find(holds)!;
  if (unit.holder.form !== "module" || !declaration.isFunction) return;
  const checked = new Set<string>();
  const check = (path: string, name: string): void => {
    if (checked.size === checked.add(exportKey(path, name)).size) return;
    for (const use of mentionsOfOwn(draft, path, [name], remark)) {
      if (use.isCall || (!isLength && use.rest.length === 0)) continue;
      // A variable that only stores the function is as good as another name for it.
      const store = use.unit.form === "module" && use.rest.length === 0 && storeOf(use.node);
      if (store) check(use.revision.file.path, store);
      else requireUnread(draft, [use], remark);
    }
  };
  check(revision.file.path, declaration.declares[0]!);
}

/** The variable that a value goes into, alone or inside arrays and objects. */
function storeOf({ parent }: TS.Node): string | undefined {
  if (LITERALS.includes(parent.kind)) return storeOf(parent);
  const target = ts.isVariableDeclaration(parent)
    ? parent.name
    : isAssignment(parent) && parent.left;
  return /^(?:exports\.)?([^.]+)$/.exec((target && dottedPath(target)) || "")?.[1];
}

function checkMembers(
  draft: PlanDraft,
  revision: ModuleRevision,
  unit: CodeClass,
  added: ClassMember[],
  removed: ClassMember[],
): void {
  const { comparison, reading } = revision;
  const { isDecorated } = reading.module.statements.find(({ end }) => end >= unit.end)!;
  const twinOf = (member: ClassMember, others: ClassMember[]): ClassMember | undefined =>
    others.find(
      ({ name, isStatic, kind }) =>
        name === member.name && isStatic === member.isStatic && kind === member.kind,
    );
  const remarkOn = (member: ClassMember): LocatedMessage => {
    const isAdded = added.includes(member);
    const verb = twinOf(member, isAdded ? removed : added)
      ? "was replaced in"
      : isAdded
        ? "was added to"
        : "was removed from";
    return comparison.remark(
      `${describeMember(member)} ${verb} \`${unit.name}\``,
      isAdded ? member.start : unit.start,
    );
  };
  const members = [...added, ...removed].filter(
    ({ name, isComputed }) => !isComputed && !name.startsWith("#"),
  );
  for (const member of members) {
    const remark = remarkOn(member);
    const mayBeHooked = twinOf(member, added) && twinOf(member, removed);
    if (isDecorated && (mayBeHooked || LIFECYCLE_HOOK.test(member.name)))
      throw new RestartNeeded(remark);
    const message = `${remark.message}, and start-up looked for that name,`;
    requireUnread(draft, probesOf(draft, member.name), { ...remark, message });
  }
  const first = added[0] ?? removed[0];
  const remark = first
    ? remarkOn(first)
    : comparison.remark(`the methods of \`${unit.name}\` changed places`, unit.start);
  draft.classes.push({
    revision,
    unit,
    added: members.filter((each) => added.includes(each)),
    remark,
    isDecorated,
  });
}
