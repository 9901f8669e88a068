// Finds the code that uses a declaration in the program as it runs now, before a save. That code is
// no longer parsed, so this searches its text, and finds too much rather than too little.
import type { LiveFile } from "../code/live-file.js";
import { ownTextOf, forEachChild, type CodeFunction, type Statement } from "../code/tree.js";
import type { Condition, PlanDraft } from "./plan-draft.js";
import { RestartNeeded, type LocatedMessage } from "./restart-needed.js";
import { patchStateOf } from "./revision.js";

export interface Use {
  file: LiveFile;
  /** Absent for top-level code and the fields of a class. */
  unit: CodeFunction | undefined;
  /** The members that are taken from it by dots, as in `.a.b`. */
  members: string;
  /** Some of the text on each side of the name and those members. */
  before: string;
  after: string;
}

const CONTEXT = 40;

/** @throws {RestartNeeded} with `remark`, if code that srcd cannot read may use it. */
export function usesOf(
  draft: PlanDraft,
  home: LiveFile,
  statement: Statement,
  remark: LocatedMessage,
): Use[] {
  const { before: graph, run } = draft;
  const exported = graph
    .layoutOf(home.path)
    .exports.filter(({ local }) => statement.declares.includes(local!))
    .map(({ name }) => name);
  const loaded = new Set(exported.length > 0 ? run.files.keys() : [home.path]);
  const exposing = graph.exposing(home.path, exported, loaded);
  if ([...exposing.files].some((each) => run.opened.has(each))) throw new RestartNeeded(remark);

  const uses: Use[] = [];
  for (const path of loaded) {
    const file = run.files.get(path)!;
    const words = graph
      .layoutOf(path)
      .imports.filter(({ specifier }) => exposing.files.has(graph.fileOf(path, specifier)!))
      .flatMap(({ local, name }) =>
        name === "*" ? [...exposing.names] : exposing.names.has(name) ? local : [],
      );
    if (file === home) words.push(...statement.declares);
    if (words.some((word) => file.version.code().includes(word)))
      uses.push(...usesIn(file, words, statement));
  }
  return uses;
}

/** `own` is the declaration, whose own text counts only where it makes an instance. */
export function usesIn(file: LiveFile, words: string[], own?: Statement): Use[] {
  const code = file.version.code();
  const { module } = patchStateOf(file);
  const names = words.map((word) =>
    word.replace(/[^\w]/gu, (sign) => `\\u{${sign.codePointAt(0)!.toString(16)}}`),
  );
  const pattern = new RegExp(`(?<![\\w$])(?:${names.join("|")})(?![\\w$])((?:\\.[\\w$]+)*)`, "gu");
  const uses: Use[] = [];
  const search = (text: string, unit: CodeFunction | undefined, isOwn: boolean): void => {
    for (const { 0: whole, 1: members = "", index } of text.matchAll(pattern)) {
      // In CommonJS the name is a member of `exports`, or of an import.
      const before = text.slice(Math.max(index - CONTEXT, 0), index).replace(/(?:[\w$]+\.)+$/, "");
      const after = text.slice(index + whole.length, index + whole.length + CONTEXT);
      if (!isOwn || before.endsWith("new ")) uses.push({ file, unit, members, before, after });
    }
  };
  for (const statement of module.statements) {
    const isOwn = statement === own;
    if (isOwn && own.kind === "enum") continue;
    const section = ownTextOf(code, module, statement);
    search(section.own, undefined, isOwn);
    forEachChild(section, (child) => {
      if (child.form === "function") search(ownTextOf(code, child).own, child, false);
      else if (child.form === "class") search(ownTextOf(code, child).own, undefined, isOwn);
    });
  }
  return uses;
}

/**
 * Requires that none of the uses has run. Top-level code always has, and a field's initializer may
 * have.
 */
export function requireUnused(
  draft: PlanDraft,
  uses: Use[],
  remark: LocatedMessage,
  when: Condition["when"],
): void {
  for (const { file, unit } of uses) {
    if (!unit) throw new RestartNeeded(remark);
    draft.conditions.push({ file, unit, when, remark });
  }
}
