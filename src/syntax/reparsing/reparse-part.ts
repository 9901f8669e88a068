// Parses only the statements of a function that a change touches. It gives up wherever the rest of
// the function might now mean something else, and the whole function is then parsed instead.
import type TS from "typescript";
import { LONG_BLOCK } from "../analysis/analysis.js";
import { dependsOnElisions, isInArrowHead, isSettled, survives } from "./attempt.js";
import type { Change } from "../text/change.js";
import { dependsOnPlace } from "../parsing/ambiguity.js";
import type { Dialect } from "../parsing/dialect.js";
import type { Draft } from "../units/draft.js";
import { ReparseText } from "./reparse-text.js";
import { TooDeep } from "../parsing/limits.js";
import { parse, type ParseProblem, type SyntaxProblem, type Wrapper } from "../parsing/parse.js";
import { Scope } from "../analysis/scope.js";
import { endsStatement, endsBefore, TOKEN_REACH } from "../text/separation.js";
import { Context } from "../analysis/shape.js";
import { Splitter } from "../units/split.js";
import type { StatementIndex } from "../units/facts.js";
import { changesNeighbours } from "../units/statement-index.js";
import { summarize } from "../analysis/summary.js";
import type { Touched } from "./touched.js";
import { Kind, ts } from "../parsing/typescript.js";
import type { Unit } from "../units/unit.js";

/** The new text of the touched statements, as a unit that compiles alone but joins no tree. */
export interface Part {
  draft: Draft;
  /** The drafts of the part and of the functions in it. */
  drafts: Map<Unit, Draft>;
}

/**
 * A `var` declares outside its block, and what `import()` gives is followed into later statements.
 */
const REACHES_OUTSIDE = /\b(?:var|import)\b/;

/** Under an old target, these make a function compile together with its holder. */
const MAY_TIE = /#|\b(?:super|arguments)\b/;

/**
 * `change` and a problem have offsets in `unit`. `textFrom` gives up to `length` characters from
 * such an offset on, past the unit's end too.
 */
export function reparsePart(
  unit: Unit,
  touched: Touched,
  change: Change,
  textFrom: (offset: number, length: number) => string,
  dialect: Dialect,
): Part | { problem: SyntaxProblem } | undefined {
  const index = unit.facts!.index!;
  const { block, old, offset, outline, start, end } = touched;
  const excerpt = new ReparseText({ units: [old], start: offset }, change, wrapperFor(index), true);
  const { text } = excerpt;
  if (REACHES_OUTSIDE.test(text) || REACHES_OUTSIDE.test(outline.slice(start, end)))
    return undefined;
  if (block.context & Context.MovedStatic) return undefined;
  const isOldTarget = dialect.target < ts.ScriptTarget.ES2022;
  if ((isOldTarget || block.context & Context.LowersPrivates) && MAY_TIE.test(text))
    return undefined;

  try {
    const { file, problem } = parse(text, dialect);
    const following = (length: number): string => textFrom(offset + old.length, length);
    if (problem) {
      const isCertain =
        !index.isExpression &&
        isInStatements(problem, file, excerpt) &&
        followsWhole(text.slice(excerpt.start, excerpt.end), touched, unit) &&
        survives(problem, excerpt, following, dialect);
      if (!isCertain) return undefined;
      const { start, end, message } = problem;
      return { problem: { start: excerpt.toFile(start), end: excerpt.toFile(end), message } };
    }
    const owner = functionIn(file, index, excerpt.end);
    if (!owner) return undefined;
    const { statements } = owner.body as TS.Block;
    const standsAlone = index.isExpression
      ? !dependsOnPlace(owner.body!, text) && endsBefore(following, "),;]}")
      : fitsBetween(statements, excerpt, touched, unit);
    if (!standsAlone) return undefined;

    // A separate scope leaves the function's scopes unchanged, in case this attempt is abandoned.
    const scope = new Scope(block.scope, "function");
    const splitter = new Splitter(file, dialect, excerpt.elisions);
    const draft = splitter.part(old.shape, owner, excerpt, {
      scope,
      context: block.context,
      depth: block.depth,
    });
    if (!splitter.isComplete || !isPlain(draft, unit, old)) return undefined;
    if (!declaresTheSame(draft, scope, unit, touched, dialect)) return undefined;
    scope.names = scope.summaries = undefined;
    draft.unit.name = unit.name;
    return { draft, drafts: splitter.drafts };
  } catch (error) {
    if (error instanceof TooDeep) return undefined;
    throw error;
  }
}

function wrapperFor({ isAsync, isGenerator, isExpression }: StatementIndex): Wrapper {
  const async = isAsync ? "async " : "";
  return isExpression
    ? { prefix: `[${async}()`, suffix: "]" }
    : { prefix: `${async}function${isGenerator ? "*" : ""} _(){`, suffix: "}" };
}

/** The wrapper's function, if its body ends where the part does. It gets its `parent`. */
function functionIn(
  file: TS.SourceFile,
  { isExpression }: StatementIndex,
  end: number,
): TS.FunctionLikeDeclaration | undefined {
  const statement = file.statements[0]!;
  const list = (statement as TS.ExpressionStatement).expression as TS.ArrayLiteralExpression;
  const node = (isExpression ? list.elements?.[0] : statement) as TS.FunctionLikeDeclaration;
  const body = node?.body;
  if (body?.end !== (isExpression ? end : end + 1)) return undefined;
  if (isExpression && body.kind === Kind.Block) return undefined;
  (node as { parent: TS.Node }).parent = file;
  (body as { parent: TS.Node }).parent = node;
  return node;
}

/** Whether an error lies in the part's own statements, and no text outside them could change it. */
function isInStatements(problem: ParseProblem, file: TS.SourceFile, excerpt: ReparseText): boolean {
  const { body } = file.statements[0] as TS.FunctionDeclaration;
  return (
    !dependsOnElisions(problem, excerpt, file) &&
    problem.start < body!.end &&
    isSettled(problem, excerpt.text, excerpt.end, false) &&
    !isInArrowHead(body!, problem.start)
  );
}

/** Whether the statement before the touched ones still ends where it did, with `text` after it. */
function followsWhole(text: string, { first, offset }: Touched, unit: Unit): boolean {
  // The unit of a constructor's body may start with the statement after `super()`.
  if (first === 0 && (offset > 0 || unit.shape.stub.endsWith("{"))) return true;
  const before = offset === 0 ? unit.shape.stub : unit.slice(offset - TOKEN_REACH, offset);
  return endsStatement(before, text);
}

/**
 * Whether the statements on each side end and begin where they did, in a block like the old one.
 */
function fitsBetween(
  statements: TS.NodeArray<TS.Statement>,
  { text, start, end }: ReparseText,
  touched: Touched,
  unit: Unit,
): boolean {
  const { block, first, last, offset, old } = touched;
  const count = (block.bounds.length - 2 - (last - first)) / 2 + statements.length;
  if (count >= LONG_BLOCK || statements.some(changesNeighbours)) return false;
  const isLast = last + 2 === block.bounds.length;
  // Without a new line here, the space before a type that ends the last statement would be printed.
  const isOnlyNewLine = statements.length === 0 && /^[ \t]*[\r\n]/.test(text.slice(start, end));
  if (isLast) return isOnlyNewLine || followsWhole(text.slice(start), touched, unit);
  const after = unit.slice(offset + old.length, offset + old.length + TOKEN_REACH);
  if (!followsWhole(text.slice(start, end) + after, touched, unit)) return false;
  if (statements.length === 0) return true;
  const ownEnd = statements[statements.length - 1]!.end;
  return endsStatement(text.slice(start, ownEnd), text.slice(ownEnd, end) + after);
}

/** Whether it needs only its types erased, and has no children but functions that are values. */
function isPlain({ unit: part, analysis }: Draft, unit: Unit, old: Unit): boolean {
  const { index, borrowed } = part.facts!;
  const { children } = part;
  if (!index || analysis.foreign.length > 0 || borrowed.includes("await")) return false;
  if (children.length + old.children.length === 0) return true;
  const isValue = ({ shape: { form } }: Unit): boolean =>
    form === "arrow" || form === "expression" || form === "method";
  // Scopes have summaries only in a function that has functions in it.
  if (unit.functions === 1) return false;
  // With the same own text, only a child has changed, and the function is not to compile again.
  const isSame = part.chunks.join() === old.chunks.join();
  return !isSame && children.every(isValue) && old.children.every(isValue);
}

/** Whether its declarations are the old ones, as far as any other code can tell. */
function declaresTheSame(
  { roots }: Draft,
  scope: Scope,
  unit: Unit,
  { block: { bounds, scope: around }, first, last }: Touched,
  dialect: Dialect,
): boolean {
  const count = bounds[last + 1]! - bounds[first + 1]!;
  if (count !== (scope.names?.size ?? 0)) return false;
  if (count === 0) return true;
  if (unit.functions > 1)
    for (const node of roots) summarize(node, scope, dialect, node.getSourceFile());
  const old = [...around.names!].slice(bounds[first + 1], bounds[last + 1]);
  return [...scope.names!].every(([name, fresh], index) => {
    const [oldName, declaration] = old[index]!;
    const isSummarized = scope.summaries?.has(name) || around.summaries?.has(name);
    const isSpecial = [fresh, declaration].some(
      ({ kind, signatures, intrinsic }) => kind !== "variable" || signatures || intrinsic,
    );
    return name === oldName && !isSummarized && !isSpecial;
  });
}
