// The attempt to reparse a single function, inside a wrapper.

import type TS from "typescript";
import { type Attempt, isInArrowHead, isSettled } from "./attempt.js";
import { type Change, isEmpty } from "../text/change.js";
import { dependsOnPlace } from "../parsing/ambiguity.js";
import { unwrapUnit, wrapperOf } from "../parsing/parse.js";
import type { ReparseText } from "./reparse-text.js";
import { endsBefore } from "../text/separation.js";
import { type Boundary, Context, isFunctionNode } from "../analysis/shape.js";
import type { Splitter } from "../units/split.js";
import { Kind, ts } from "../parsing/typescript.js";
import { sameShape, type Shape, type Unit } from "../units/unit.js";

/** `following` gives up to `length` characters of the text after the unit. */
export function functionAttempt(
  old: Unit,
  start: number,
  change: Change,
  following: (length: number) => string,
): Attempt {
  const { shape } = old;
  // `yield` in an arrow's head depends on whether the code around is a generator.
  const yieldsInHead = ({ text, start }: ReparseText, body: TS.Node): boolean =>
    shape.form === "arrow" && !isEmpty(change) && /\byield\b/.test(text.slice(start, body.pos));
  return {
    run: { units: [old], start },
    change,
    wrapper: wrapperOf(shape),
    following,

    // An error inside a body that is still open would stop the whole file's parse too.
    isCertain(problem, excerpt, file) {
      const body = functionIn(file, shape)?.body;
      if (!body || problem.start < Math.max(body.pos, excerpt.start) || problem.start >= body.end)
        return false;
      if (isInArrowHead(body, problem.start) || yieldsInHead(excerpt, body)) return false;
      const end = shape.form === "body" ? excerpt.end + 1 : excerpt.end;
      return isSettled(problem, excerpt.text, end, body.kind === Kind.Block && body.end === end);
    },

    split(splitter, excerpt, file) {
      const node = functionIn(file, shape);
      const boundary = node && boundaryOf(node, shape, splitter);
      if (boundary?.start !== excerpt.start || boundary.end !== excerpt.end) return undefined;
      if (!sameShape(boundary.shape, shape) || yieldsInHead(excerpt, node!.body!)) return undefined;
      // A lone `?` parses as a type only before a closing token, which the wrapper has and the file
      // may not.
      if (excerpt.text[excerpt.end - 1] === "?") return undefined;
      const keepsBlock = old.hasElidableBlock && node!.body?.kind === Kind.Block;
      const isOpenField = shape.form === "field" && excerpt.text[excerpt.end - 1] !== ";";
      if (isOpenField && !endsBefore(following, "}")) return undefined;
      if (shape.form === "arrow" && !keepsBlock) {
        if (!isEmpty(change) && dependsOnPlace(node!.body!, excerpt.text)) return undefined;
        if (!endsBefore(following, "),;]}")) return undefined;
      }

      const unit = splitter.function(boundary, node!, old.depth);
      // `await` in an arrow's head depends on whether the code around is `async`, which the wrapper
      // hides.
      const mayDiffer = shape.form === "arrow" && unit.facts!.borrowed.includes("await");
      if (mayDiffer && !isEmpty(change)) return undefined;
      unit.name = old.name;
      unit.scope = old.scope;
      unit.depth = old.depth;
      unit.facts!.topLevel = old.facts!.topLevel;
      return [unit];
    },
  };
}

function functionIn(file: TS.SourceFile, shape: Shape): TS.FunctionLikeDeclaration | undefined {
  const node = file.statements[0] && unwrapUnit(file.statements[0], file, shape);
  const isFunction =
    node &&
    (ts.isFunctionLike(node) || ts.isClassElement(node)) &&
    !ts.isSemicolonClassElement(node);
  return isFunction ? (node as TS.FunctionLikeDeclaration) : undefined;
}

function boundaryOf(
  node: TS.FunctionLikeDeclaration,
  shape: Shape,
  splitter: Splitter,
): Boundary | undefined {
  if (shape.form !== "body")
    return isFunctionNode(node) ? splitter.boundaryOf(node, shape.context) : undefined;
  // The wrapper's head is not the real one, so it can tell only whether the statements are tied.
  if (!splitter.boundaryOf(node, shape.context & ~Context.DerivedClass)) return undefined;
  const { statements, end } = node.body as TS.Block;
  return {
    shape,
    start: shape.stub.includes("super") ? statements[0]!.end : statements.pos,
    end: end - 1,
  };
}
