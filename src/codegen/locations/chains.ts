// A call in an optional chain cannot be rewritten in place, since a `?.` before it must still skip
// it. So the last such `?.` is spelled out as a test:
//
//   a?.b.info().c
//
//   ((g = a) == null ? void 0 : (…the offer for g.b.info()…).c)
import type TS from "typescript";
import { isAssigned, withWrappers } from "../../syntax/parsing/expressions.js";
import { Kind, ts } from "../../syntax/parsing/typescript.js";
import { type Edits, Rank } from "../edits.js";
import type { Temporaries } from "./temporaries.js";

type Link = TS.PropertyAccessExpression | TS.ElementAccessExpression | TS.CallExpression;

/** The nearest link with a `?.`, from this one leftwards. */
export function lastOptionalLink(node: TS.Node): Link | undefined {
  for (; ts.isOptionalChain(node); node = node.expression) {
    if ((node as Link).questionDotToken) return node as Link;
  }
  return undefined;
}

/**
 * The last link of the chain that a `?.` at `node` must skip. A later link with its own `?.` is
 * left out, since it does its own test.
 */
export function chainEnd(node: TS.Node): TS.Node {
  for (
    let parent;
    ts.isOptionalChain((parent = node.parent)) && parent.expression === node;
    node = parent
  ) {
    // A call needs the link before it, for `this`.
    if ((parent as Link).questionDotToken && !ts.isCallExpression(parent)) break;
  }
  return node;
}

/** False where spelling out a `?.` would lose a `this`, or the property that `delete` is given. */
export function isRewritable(call: TS.CallExpression): boolean {
  // V8 lets a call be assigned to, and throws only when it gets there.
  if (isAssigned(call)) return false;
  if (!ts.isOptionalChain(call)) return true;
  if (lastOptionalLink(call.expression)?.kind === Kind.CallExpression) return false;
  const end = chainEnd(call);
  // These are syntax errors, which V8 must still find.
  if (ts.isTaggedTemplateExpression(end.parent) || isAssigned(end)) return false;
  const { parent } = withWrappers(end);
  const isCallee = ts.isCallExpression(parent) && parent.expression === withWrappers(end);
  return (
    end === call ||
    !(isCallee || ts.isTaggedTemplateExpression(parent) || ts.isDeleteExpression(parent))
  );
}

export class Guards {
  readonly #edits: Edits;
  readonly #temporaries: Temporaries;
  readonly #guards = new Map<Link, { variable: string; opening: string }>();

  constructor(edits: Edits, temporaries: Temporaries) {
    this.#edits = edits;
    this.#temporaries = temporaries;
  }

  /** Spells out a link's `?.`, and puts `text` at the start of what it may skip. */
  open(link: Link, home: TS.Node, text: string): void {
    let guard = this.#guards.get(link);
    if (!guard) {
      this.#guards.set(link, (guard = { variable: this.#temporaries.add(home), opening: "" }));
      this.#edits.insert(this.#edits.startOf(link), Rank.Inner, `((${guard.variable} = `);
      this.#edits.insert(chainEnd(link).end, Rank.Close, ")");
    }
    guard.opening += text;
  }

  /** An offered call writes its own `.`, after the receiver that it keeps. */
  finish(isOffered: (link: Link) => boolean): void {
    for (const [link, { variable, opening }] of this.#guards) {
      const dot = ts.isPropertyAccessExpression(link) && !isOffered(link) ? "." : "";
      this.#edits.replaceNode(
        link.questionDotToken!,
        `) == null ? void 0 : ${opening}${variable}${dot}`,
      );
    }
  }
}
