// A patch must not drop state, or change the meaning of a value that the program holds. Where a
// changed, renamed or moved declaration could do either, the program must not have used it yet.
import { wordsIn } from "../../syntax/parsing/expressions.js";
import type { LiveFile } from "../code/live-file.js";
import { LIVE } from "../code/printer.js";
import type { CodeClass, ClassMember, Statement } from "../code/tree.js";
import { describeMember } from "./compare-class.js";
import {
  changedPaths,
  enumValues,
  reassignedPath,
  type Values,
  variableValues,
} from "./constants.js";
import type { PlanDraft } from "./plan-draft.js";
import type { Graph, NameOrigin } from "./graph.js";
import { importOffset, RestartNeeded, type LocatedMessage } from "./restart-needed.js";
import { type BodyRevision, patchStateOf, type ModuleRevision } from "./revision.js";
import { requireUnused, type Use, usesIn, usesOf } from "./users.js";

const quote = JSON.stringify;

/** The language and Node call these if they are there, and do something else if they are not. */
const OPTIONAL_METHOD =
  /^(?:handleEvent|then|toJSON|toLocaleString|toString|valueOf|\[Symbol\.(?!iterator|asyncIterator|dispose|asyncDispose)\w+\])$/;
/** Node's streams call these, and may have looked for one when an instance was made. */
const STREAM_HOOK = /^_(?:construct|destroy|final|flush|read|transform|writev?)$/;
/** What follows the function that fills an enum. */
const ENUM_TAIL = /^\)\(([\w$]+) \|\| \(\1 = \{\}\)\)/;

function because(remark: LocatedMessage, why: string): LocatedMessage {
  return { ...remark, message: `${remark.message.replace(/,$/, "")}, and ${why},` };
}

/** @throws {RestartNeeded} */
export function checkHeldData(draft: PlanDraft, revision: ModuleRevision): void {
  const { file, declared, comparison } = revision;
  const { statements } = file.patchState!.module;
  for (const { statement, change } of declared) {
    const old = statements.find(({ declares }) =>
      declares.some((name) => statement.declares.includes(name)),
    );
    const text = revision.version.code().slice(statement.start, statement.end);
    if (old && change) checkReplaced(draft, file, old, text, change);
  }
  const remaining = new Set(revision.reading.module.statements.flatMap(({ declares }) => declares));
  for (const old of statements) {
    const name = old.declares.find((each) => !remaining.has(each));
    if (name === undefined || !mayHaveSuccessor(draft, revision, name)) continue;
    const offset =
      declared[0]?.statement.start ?? Math.min(old.start, revision.version.code().length);
    checkReplaced(
      draft,
      file,
      old,
      undefined,
      comparison.remark(`\`${name}\` was renamed or moved`, offset),
    );
  }
  checkRedirected(draft, revision, remaining);
  for (const [unit, { added, removed }] of comparison.members) {
    for (const member of added)
      if (!removed.some(({ name }) => name === member.name))
        checkAdded(draft, revision, unit, member);
  }
}

/** An enum inside a function is made anew by each call. @throws {RestartNeeded} */
export function checkLocalEnums(
  draft: PlanDraft,
  { file, comparison }: BodyRevision | ModuleRevision,
): void {
  const [was, now] = [comparison.old.code(), comparison.version.code()];
  for (const [unit, old] of comparison.patched) {
    const name = ENUM_TAIL.exec(was.slice(old.end, old.end + 200))?.[1];
    if (name === undefined) continue;
    const [path] = changedPaths(
      enumValues(was.slice(old.start, old.end)),
      enumValues(now.slice(unit.start, unit.end)),
    );
    const remark = heldValue(comparison.remark(`\`${name}\` changed`, unit.start), name + path);
    if (path) draft.conditions.push({ file, unit, when: "ever", remark });
  }
}

function heldValue(remark: LocatedMessage, what: string): LocatedMessage {
  return because(remark, `the program may hold the old value of \`${what}\``);
}

/**
 * Whether a removed name may have been renamed or moved. If it was only removed, its data is not
 * needed.
 */
function mayHaveSuccessor(
  draft: PlanDraft,
  { file, version }: ModuleRevision,
  name: string,
): boolean {
  const imports = (graph: Graph): string[] => [...importedBy(graph, file.path).keys()];
  const old = imports(draft.before);
  return (
    [...draft.revisions.values()].some(
      (each) =>
        each.extent === "module" && each.declared.some(({ statement }) => !statement.isFunction),
    ) ||
    imports(draft.after).some((each) => !old.includes(each)) ||
    wordsIn(version.code()).includes(name)
  );
}

/** By exported name, where each thing that a module takes from others is declared. */
function importedBy(graph: Graph, path: string): Map<string, NameOrigin | undefined> {
  const code = graph.versionOf(path)!.code();
  const origins = new Map<string, NameOrigin | undefined>();
  for (const { local, name } of graph.layoutOf(path).imports) {
    if (name !== "*") {
      origins.set(name === "default" ? local : name, graph.follow(path, [local]).origin);
      continue;
    }
    const pattern = new RegExp(`(?<![\\w$.])${local.replaceAll("$", "\\$")}\\.([\\w$]+)`, "g");
    for (const member of new Set([...code.matchAll(pattern)].map((found) => found[1]!)))
      origins.set(
        member === "default" ? local : member,
        graph.follow(path, [local, member]).origin,
      );
  }
  return origins;
}

/**
 * Checks imports that are dropped or now mean another declaration, as when one is moved by copying
 * it.
 */
function checkRedirected(draft: PlanDraft, revision: ModuleRevision, own: Set<string>): void {
  const { file, version, comparison } = revision;
  const fresh = importedBy(draft.after, file.path);
  for (const [name, origin] of importedBy(draft.before, file.path)) {
    const isElsewhere = fresh.has(name) ? quote(fresh.get(name)) !== quote(origin) : own.has(name);
    const isDropped = !isElsewhere && !fresh.has(name);
    if ((!isElsewhere && !isDropped) || typeof origin !== "object" || !("file" in origin)) continue;
    const home = draft.run.files.get(origin.file);
    const old =
      home &&
      patchStateOf(home).module.statements.find(({ declares }) => declares.includes(origin.local!));
    const offset = importOffset(version, version.loads.at(-1)?.specifier ?? "");
    const remark = comparison.remark(
      `\`${name}\` ${isDropped ? "is no longer imported" : "now comes from another module"}`,
      offset,
    );
    if (!old || old.isFunction) continue;
    // What another module still uses has not been replaced.
    const isReplaced =
      isElsewhere ||
      (mayHaveSuccessor(draft, revision, name) &&
        usesOf(draft, home, old, remark).every((use) => use.file === file || use.file === home));
    if (isReplaced) checkReplaced(draft, home, old, undefined, remark);
  }
}

/** `text` is the statement that takes the old one's place, if it is known. */
function checkReplaced(
  draft: PlanDraft,
  file: LiveFile,
  old: Statement,
  text: string | undefined,
  remark: LocatedMessage,
): void {
  if (old.isFunction) return;
  const oldText = file.version.code().slice(old.start, old.end);
  const requireNeverUsed = (why: LocatedMessage): void =>
    requireUnused(draft, usesOf(draft, file, old, why), why, "ever");
  if (old.kind === "enum") {
    const [path] = changedPaths(enumValues(oldText), enumValues(text ?? ""));
    if (path) requireNeverUsed(heldValue(remark, old.declares[0] + path));
  } else if (old.kind === "class") {
    requireNeverUsed(because(remark, "the program may hold instances of the old class"));
  } else if (old.kind !== "variables" || !old.isInert) {
    // The declaration cannot be evaluated again to check that its value is unchanged.
    requireNeverUsed(because(remark, "the program has used the old one"));
  } else {
    for (const name of old.declares) {
      const before = variableValues(oldText, name);
      const isPrimitive = before.get("") !== undefined;
      if (old.isMutable || !isPrimitive) requireUnwritten(draft, file, old, name, remark);
      if (text !== undefined || !isPrimitive) {
        const after = text === undefined ? before : variableValues(text, name);
        checkTags(draft, usesOf(draft, file, old, remark), name, before, after, remark);
      }
    }
  }
}

/**
 * Treats a constant like an enum if the program compares with it, or if its values change places.
 */
function checkTags(
  draft: PlanDraft,
  uses: Use[],
  name: string,
  before: Values,
  after: Values,
  remark: LocatedMessage,
): void {
  const isCompared = (use: Use): boolean =>
    !/^[[(]/.test(use.after) &&
    (/(?:[=!]=|\bcase|\binstanceof)\s*$/.test(use.before) || /^\s*[=!]=/.test(use.after));
  const usesIndexes = uses.some(
    (use) => use.after.startsWith("[") || /\.(?:at|\w*[iI]ndex\w*)$/.test(use.members),
  );
  const changed = changedPaths(before, after);
  const reassigned = reassignedPath(before, after);
  const path =
    uses.find((use) => isCompared(use) && changed.includes(use.members))?.members ??
    (usesIndexes || !/\.\d/.test(reassigned ?? "") ? reassigned : undefined);
  if (path === undefined) return;
  const handing = uses.filter((use) => !isCompared(use));
  requireUnused(draft, handing, heldValue(remark, name + path), "ever");
}

/**
 * The agent evaluates the old declaration again, which has no effects, and compares the two values.
 */
function requireUnwritten(
  draft: PlanDraft,
  file: LiveFile,
  { start, end, variables }: Statement,
  name: string,
  remark: LocatedMessage,
): void {
  const { added } = file.patchState!;
  const text = file.version.code().slice(start, end).replaceAll("import.meta", `${LIVE}.meta`);
  const value = variables.includes(name) ? name : `exports[${quote(name)}]`;
  const given = [...new Set(wordsIn(text))].filter(
    (word) => added.has(word) && !variables.includes(word),
  );
  const exports = file.version.format === "cjs" ? "exports" : "";
  const fresh = `(({ ${given.join(", ")} }, ${exports}) => { ${text}\nreturn ${value}; })`;
  draft.variables.push({
    key: file.key,
    script: `[${added.has(name) ? `${LIVE}.added.${name}` : value}, ${fresh}(${LIVE}.added, ${exports && "{ __proto__: exports }"})]`,
    remark: because(remark, "the program may have written to it"),
  });
}

/** A new member can change what was already done with an instance, or be hidden by its data. */
function checkAdded(
  draft: PlanDraft,
  revision: ModuleRevision,
  unit: CodeClass,
  member: ClassMember,
): void {
  const { file, comparison, reading } = revision;
  const { name, kind } = member;
  const remark = comparison.remark(
    `${describeMember(member)} was added to \`${unit.name}\``,
    member.start,
  );
  if (kind !== "method" && !member.isComputed && !name.startsWith("#")) {
    const assignments = [...draft.run.files.values()]
      .filter((each) => each.version.code().includes(`.${name} = `))
      .flatMap((each) => usesIn(each, [name]))
      .filter(
        (use) =>
          use.members === "" &&
          use.after.startsWith(" = ") &&
          !/\b(?:const|let|var) $/.test(use.before),
      );
    const why = because(remark, "an instance may have a property of that name");
    const isPaired = unit.members.some(
      (each) =>
        each !== member &&
        each.name === name &&
        !comparison.members.get(unit)!.added.includes(each),
    );
    if (!isPaired) requireUnused(draft, assignments, why, "ever");
  }
  const isHook = STREAM_HOOK.test(name);
  if (!isHook && !OPTIONAL_METHOD.test(name)) return;
  const { declares } = reading.module.statements.find(({ end }) => end >= unit.end)!;
  const old = file.patchState!.module.statements.find((each) =>
    each.declares.includes(declares[0]!),
  );
  const why = because(remark, "the class has been used without it");
  if (!old) throw new RestartNeeded(why);
  requireUnused(draft, usesOf(draft, file, old, why), why, isHook ? "ever" : "during start-up");
}
