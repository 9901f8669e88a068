// Finds the code that names something, in any file of the program.
import type TS from "typescript";
import type { PrintedImport } from "../../codegen/linking/module-printer.js";
import { isCalled } from "../../codegen/rewriting/references.js";
import { contains } from "../../syntax/parsing/expressions.js";
import { Kind, ts } from "../../syntax/parsing/typescript.js";
import { type Statement, type CodeUnit, unitAt } from "../code/tree.js";
import type { Version } from "../code/version.js";
import { pathFrom, writeThrough } from "../code/writes.js";
import type { PlanDraft } from "./plan-draft.js";
import { exportKey } from "./graph.js";
import { RestartNeeded, type LocatedMessage } from "./restart-needed.js";
import type { ModuleRevision } from "./revision.js";

export interface Mention {
  revision: ModuleRevision;
  /** The name, with the members that are taken from it by dots. */
  node: TS.Node;
  offset: number;
  /** The innermost unit around it, and the top-level statement. */
  unit: CodeUnit;
  statement: Statement;
  /** The members that are read from the named value. */
  rest: string[];
  /** Whether the value is only called there, and not passed on or inspected. */
  isCall: boolean;
  /** Whether the mention is of a whole module object through which the value can be reached. */
  isWhole: boolean;
  /** Whether the value, or something in it, is changed there. */
  isWrite: boolean;
}

function mention(
  revision: ModuleRevision,
  node: TS.Node,
  rest: string[],
  isCall: boolean,
  isWhole: boolean = false,
): Mention {
  const { module } = revision.reading;
  const offset = node.end - 1;
  const statement = module.statements.find(({ end }) => end > offset)!;
  const unit = unitAt(module, offset);
  const isWrite = !!writeThrough(node);
  return {
    revision,
    node: pathFrom(node).node,
    offset,
    unit,
    statement,
    rest,
    isCall,
    isWhole,
    isWrite,
  };
}

/** The mentions of a module-level variable in its own file. */
export function mentionsOfVariable(revision: ModuleRevision, name: string): Mention[] {
  return revision.reading.references
    .filter(({ node, declaration }) => !declaration && node.text === name)
    .map(({ node }) => mention(revision, node, [], isCalled(node)));
}

/**
 * The mentions of a file's own `locals`, and of its exports with these `names`, under whatever
 * names they have elsewhere.
 *
 * @throws {RestartNeeded} with `remark`, if code that srcd cannot read may have them.
 */
export function mentionsOf(
  draft: PlanDraft,
  path: string,
  { locals, names }: { locals: string[]; names: string[] },
  remark: LocatedMessage,
): Mention[] {
  const { after: graph, run } = draft;
  const exposing = graph.exposing(path, names, names.length > 0 ? draft.reachable : new Set());
  const keys = names.map((name) => exportKey(path, name));
  const { format } = graph.versionOf(path)!;
  if ([...exposing.files].some((each) => run.opened.has(each))) throw new RestartNeeded(remark);

  const mentions: Mention[] = [];
  for (const each of names.length > 0 ? new Set([path, ...draft.reachable]) : [path]) {
    const file = run.files.get(each);
    const version = graph.versionOf(each)!;
    const imports = graph
      .layoutOf(each)
      .imports.filter(({ specifier }) => exposing.files.has(graph.fileOf(each, specifier)!));
    if (imports.length > 0 && version.format !== format) throw new RestartNeeded(remark);
    if (!file || (each !== path && !mayMention(version, imports, exposing.names))) continue;

    const revision = draft.open(file);
    const roots = new Set([
      ...imports.map(({ local }) => local),
      ...(each === path ? [...locals, "exports"] : []),
    ]);
    for (const { node: root, declaration } of revision.reading.references) {
      if (declaration || !roots.has(root.text)) continue;
      const { path: dotted, node } = pathFrom(root);
      const { origin, rest, trail } = graph.follow(each, dotted);
      const found = typeof origin === "object" ? origin : undefined;
      const isWhole = !!found && "namespace" in found && exposing.files.has(found.namespace);
      const isLocal =
        !!found && "file" in found && found.file === path && locals.includes(found.local!);
      if (!isWhole && !isLocal && !keys.some((key) => trail.has(key))) continue;
      const isPassedOn =
        isWhole &&
        ts.isExportAssignment(root.parent) &&
        graph.layoutOf(each).exports.some(({ copies }) => copies === root.text);
      if (isPassedOn) continue;
      const isInvoked = rest.length === 0 || rest.join() === "call" || rest.join() === "apply";
      mentions.push(
        mention(revision, root, rest, isInvoked && isCalled(withoutComma(node)), isWhole),
      );
    }
  }
  return mentions;
}

/** Whether a file may reach one of these exports through `imports`, told without parsing it. */
function mayMention(version: Version, imports: PrintedImport[], names: Set<string>): boolean {
  return imports.some(
    ({ local, name }) =>
      names.has("default") ||
      (name === "*"
        ? takesMember(version.code(), local, [...names]) || version.index().bare.includes(local)
        : names.has(name)),
  );
}

/** What stands between an object and its member, or else the start of a comment there. */
const DOT = /[\s?.]*(\/[*/])|\s*\??\.\s*/y;

/** Whether the code may have `object.name` for one of the names. It errs towards yes. */
function takesMember(code: string, object: string, names: string[]): boolean {
  for (let at = code.indexOf(object); at >= 0; at = code.indexOf(object, at + 1)) {
    DOT.lastIndex = at + object.length;
    const dot = DOT.exec(code);
    if (dot && (dot[1] || names.some((name) => code.startsWith(name, DOT.lastIndex)))) return true;
  }
  return false;
}

/** CommonJS calls an import as `(0, module.name)()`. */
function withoutComma(node: TS.Node): TS.Node {
  const { parent } = node;
  return ts.isBinaryExpression(parent) && parent.operatorToken.kind === Kind.CommaToken
    ? parent
    : node;
}

/** Where a member of this name, of any object, is taken or looked for and not simply called. */
export function probesOf(draft: PlanDraft, name: string): Mention[] {
  const mentions: Mention[] = [];
  const pattern = new RegExp(`[."'{,]\\s*${name.replaceAll("$", "\\$")}(?![\\w$(])`);
  for (const file of draft.run.files.values()) {
    if (!pattern.test(draft.after.versionOf(file.path)!.code())) continue;
    const revision = draft.open(file);
    const note = (node: TS.Node): boolean => {
      if (isProbe(node, name)) mentions.push(mention(revision, node, [], false));
      return false;
    };
    for (const statement of revision.reading.nodes) contains(statement, note);
  }
  return mentions;
}

function isProbe(node: TS.Node, name: string): boolean {
  if ((node as TS.Identifier).text !== name) return false;
  const { parent } = node;
  if (ts.isStringLiteral(node)) {
    return (
      ts.isElementAccessExpression(parent) ||
      (parent as TS.BinaryExpression).operatorToken?.kind === Kind.InKeyword
    );
  }
  if (!parent || !ts.isIdentifier(node)) return false;
  if (ts.isBindingElement(parent))
    return (
      ts.isObjectBindingPattern(parent.parent) && (parent.propertyName ?? parent.name) === node
    );
  if (!ts.isPropertyAccessExpression(parent) || parent.name !== node) return false;
  return !isCalled(withoutComma(parent)) || !!(parent.parent as TS.CallExpression).questionDotToken;
}
