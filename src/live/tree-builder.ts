import type TS from "typescript";
import { TABLE } from "../loctable/table.js";
import type { Analysis, InlineFunction, Reference } from "../syntax/analysis.js";
import { detach } from "../syntax/strings.js";
import type { Scope } from "../syntax/scope.js";
import { skipTrivia } from "../syntax/trivia.js";
import { Kind, ts } from "../syntax/typescript.js";
import { type Fn, ownText, type Part, type Span } from "./code-tree.js";
import { describe } from "./describe.js";

/** Goes through analysed code in source order, and gives each thing to the functions around it. */
export class TreeBuilder {
  readonly parts: Part[] = [];
  readonly ownFree: Set<string> = new Set();
  readonly functions: Map<Fn, TS.FunctionLikeDeclaration> = new Map();
  private readonly text: string;
  private readonly shift: number;
  /** Outermost first, each with the depth of the scope around it. */
  private readonly open: { fn: Fn; depth: number }[] = [];

  /** `shift` takes an offset in `text` to one in the file's code. */
  constructor(text: string, shift: number) {
    this.text = text;
    this.shift = shift;
  }

  build({ functions, references }: Analysis, notable: TS.Node[]): this {
    const { text, shift, open } = this;
    const steps: [start: number, act: (start: number) => void][] = [];
    for (const each of functions) {
      if (ts.isFunctionLike(each.node))
        steps.push([parametersStart(each.node, text), (start) => this.enter(each, start)]);
    }
    for (const each of references)
      steps.push([skipTrivia(text, each.node.pos), (start) => this.refer(each, start)]);
    for (const node of notable) steps.push([skipTrivia(text, node.pos), () => this.note(node)]);
    for (const [start, act] of steps.sort(([a], [b]) => a - b)) {
      while (open.length > 0 && open.at(-1)!.fn.end <= start + shift) open.pop();
      act(start);
    }
    for (const fn of this.functions.keys()) fn.own = ownText(text, fn, fn.parts, shift);
    return this;
  }

  private get holder(): { parts: Part[]; ownFree: Set<string> } {
    return this.open.at(-1)?.fn ?? this;
  }

  /** The functions that share the innermost one's `this`. */
  private get lexical(): Fn[] {
    const owner = this.open.findLastIndex(({ fn }) => !fn.isArrow);
    return this.open.slice(Math.max(owner, 0)).map(({ fn }) => fn);
  }

  private span(start: number, { end }: TS.Node): Span {
    return { start: start + this.shift, end: end + this.shift };
  }

  private enter(found: InlineFunction, start: number): void {
    const fn = describe(found, this.span(start, found.node));
    this.holder.parts.push(fn);
    this.functions.set(fn, found.node as TS.FunctionLikeDeclaration);
    this.open.push({ fn, depth: depthOf(found.around) });
  }

  private refer({ node, declaration }: Reference, start: number): void {
    const name = detach(node.text);
    if (name === TABLE && ts.isElementAccessExpression(node.parent)) {
      const index = Number((node.parent.argumentExpression as TS.NumericLiteral).text);
      this.holder.parts.push({ kind: "site", ...this.span(start, node.parent), index, id: -1 });
    } else if (declaration) {
      const depth = depthOf(declaration.scope);
      for (const each of this.open) if (each.depth >= depth) each.fn.captures.add(name);
    } else if (name === "arguments") {
      for (const fn of this.lexical) if (fn.isArrow) fn.needsPlace = "`arguments`";
    } else {
      this.holder.ownFree.add(name);
      for (const { fn } of this.open) fn.free.add(name);
    }
  }

  private note(node: TS.Node): void {
    if (node.kind === Kind.ThisKeyword) {
      for (const fn of this.lexical) if (fn.isArrow) fn.captures.add("this");
    } else if (node.kind === Kind.PrivateIdentifier) {
      for (const { fn } of this.open) fn.needsPlace ??= "a private name";
    } else if (node.kind === Kind.SuperKeyword) {
      for (const fn of this.lexical) fn.needsPlace = "`super`";
    } else if (ts.isMetaProperty(node) && node.keywordToken === Kind.NewKeyword) {
      for (const fn of this.lexical) fn.needsPlace = "`new.target`";
    }
  }
}

function parametersStart({ parameters, pos }: TS.SignatureDeclaration, text: string): number {
  const hasParentheses = parameters.pos > pos && text[parameters.pos - 1] === "(";
  return hasParentheses ? parameters.pos - 1 : skipTrivia(text, parameters.pos);
}

function depthOf(scope: Scope | undefined): number {
  let depth = 0;
  for (; scope; scope = scope.parent) depth++;
  return depth;
}
