// Builds the tree of `tree.ts` from parsed code, and records what each function uses and changes.

import type TS from "typescript";
import { TABLE } from "../../loctable/table.js";
import type { Analysis } from "../../syntax/analysis/analysis.js";
import type { InlineFunction, Reference } from "../../syntax/analysis/findings.js";
import { boundNames, type Scope } from "../../syntax/analysis/scope.js";
import { detach } from "../../syntax/text/strings.js";
import { skipTrivia } from "../../syntax/text/trivia.js";
import { Kind, ts } from "../../syntax/parsing/typescript.js";
import { classUnit, fieldsOf, functionUnit, placeOfMember, type Source } from "./heads.js";
import { registrationTarget } from "./registrations.js";
import type { CodeChild, CodeClass, CodeFunction, FunctionPlace, CodeUnit } from "./tree.js";
import { type Write, writeThrough } from "./writes.js";

/** The syntax nodes behind a tree, as needed to print patches and to decide on them. */
export interface Built {
  functions: Map<CodeFunction, TS.FunctionLikeDeclaration>;
  classes: Map<CodeClass, TS.ClassLikeDeclaration>;
  /** Each `await`, `yield` and `for await`, with the function that it suspends. */
  suspensions: { node: TS.Node; unit: CodeFunction | undefined }[];
  /** Each `import.meta` and private name, since a patch may have to rewrite them. */
  placed: TS.Node[];
  /** The writes to `this`, and to variables that are declared outside the writing function. */
  writes: Write[];
}

/** Walks analysed code once, and records each use of a name or keyword on the units around it. */
export class TreeBuilder {
  readonly built: Built = {
    functions: new Map(),
    classes: new Map(),
    suspensions: [],
    placed: [],
    writes: [],
  };
  readonly #source: Source;
  readonly #found: Map<TS.Node, InlineFunction> = new Map();
  readonly #references: Reference[];
  /** The index of the next of `#references` that the walk will meet. */
  #next: number = 0;
  #holder: CodeUnit;
  #children: CodeChild[] = [];
  #place: FunctionPlace;
  /**
   * When one function is parsed alone, its previous version, which supplies the function's place.
   */
  #old: CodeFunction | undefined;
  /**
   * The functions that the walk is inside, outermost first, each with the depth of the scope around
   * it.
   */
  readonly #open: { unit: CodeFunction; depth: number }[] = [];
  /** The index in `#open` of the first function that shares the current `this`. */
  #lexical: number = 0;

  constructor(
    text: string,
    shift: number,
    analysis: Analysis,
    holder: CodeUnit,
    place: FunctionPlace,
    old?: CodeFunction,
  ) {
    this.#source = { text, shift };
    this.#references = analysis.references.sort((a, b) => a.node.end - b.node.end);
    this.#holder = holder;
    this.#place = place;
    this.#old = old;
    for (const each of analysis.functions) this.#found.set(each.node, each);
  }

  visitAll(nodes: readonly TS.Node[]): CodeChild[] {
    nodes.forEach(this.#visit);
    return this.#children;
  }

  readonly #visit = (node: TS.Node): void => {
    switch (node.kind) {
      case Kind.Identifier:
        if (this.#references[this.#next]?.node === node)
          this.#refer(this.#references[this.#next++]!);
        return;
      case Kind.ThisKeyword:
        return this.#this(node);
      case Kind.SuperKeyword:
        return this.#super(node);
      case Kind.PrivateIdentifier:
        this.built.placed.push(node);
        for (const { unit } of this.#open) {
          if (unit.place.inClass && !unit.place.classScope) unit.needsPlace ??= "a private name";
        }
        return;
      case Kind.MetaProperty:
        if ((node as TS.MetaProperty).keywordToken === Kind.ImportKeyword)
          this.built.placed.push(node);
        else for (const unit of this.#sharingThis()) unit.needsPlace = "`new.target`";
        return;
      case Kind.CallExpression:
      case Kind.NewExpression:
        this.#noteRegistration(node);
        break;
      case Kind.BinaryExpression:
        this.#noteRegistration(node);
        return this.#binary(node as TS.BinaryExpression);
      case Kind.ReturnStatement:
        if (this.#current && (node as TS.ReturnStatement).expression)
          this.#current.returnsValue = true;
        break;
      case Kind.ForOfStatement:
        if ((node as TS.ForOfStatement).awaitModifier) this.#suspend(node);
        break;
      case Kind.AwaitExpression:
      case Kind.YieldExpression:
        this.#suspend(node);
        break;
      case Kind.ArrowFunction:
      case Kind.FunctionExpression:
      case Kind.FunctionDeclaration:
      case Kind.MethodDeclaration:
      case Kind.Constructor:
      case Kind.GetAccessor:
      case Kind.SetAccessor:
        return this.#function(node as TS.FunctionLikeDeclaration);
      case Kind.ClassDeclaration:
      case Kind.ClassExpression:
        return this.#class(node as TS.ClassLikeDeclaration);
    }
    if (node.kind > Kind.LastToken) ts.forEachChild(node, this.#visit);
  };

  get #current(): CodeFunction | undefined {
    return this.#open.at(-1)?.unit;
  }

  #sharingThis(): CodeFunction[] {
    return this.#open.slice(this.#lexical).map(({ unit }) => unit);
  }

  /**
   * A long chain such as `a + b + …` nests deeply on the left, so a loop avoids a stack overflow.
   */
  #binary(node: TS.Expression): void {
    const operands: TS.Node[] = [];
    for (; ts.isBinaryExpression(node); node = node.left) operands.push(node.right);
    this.#visit(node);
    while (operands.length > 0) this.#visit(operands.pop()!);
  }

  #suspend(node: TS.Node): void {
    this.built.suspensions.push({ node, unit: this.#current });
    if (this.#holder.form === "module") this.#holder.suspends = true;
  }

  #refer({ node, declaration }: Reference): void {
    const { text: name, parent } = node;
    const open = this.#open;
    let isOuter = true;
    if (declaration) {
      const depth = depthOf(declaration.scope);
      let index = open.length - 1;
      isOuter = index >= 0 && open[index]!.depth >= depth;
      for (; index >= 0 && open[index]!.depth >= depth; index--) {
        open[index]!.unit.captures.add(detach(name));
      }
    } else if (name === TABLE && ts.isElementAccessExpression(parent)) {
      const { text, shift } = this.#source;
      const index = Number((parent.argumentExpression as TS.NumericLiteral).text);
      const span = { start: skipTrivia(text, node.pos) + shift, end: parent.end + shift };
      this.#children.push({ form: "site", ...span, index, id: -1 });
    } else if (name === "arguments") {
      for (const unit of this.#sharingThis()) if (unit.isArrow) unit.needsPlace = "`arguments`";
    } else if (name === "eval" && (parent as TS.CallExpression).expression === node) {
      for (const { unit } of open) unit.usesEval = true;
    }
    if (isOuter) this.#noteWrite(node);
  }

  #this(node: TS.Node): void {
    for (let index = this.#lexical; index < this.#open.length; index++) {
      const { unit } = this.#open[index]!;
      unit.usesThis = true;
      if (unit.place.lacksThis) unit.needsPlace ??= "`this` before `super()`";
    }
    // A constructor's writes to `this` do not count, since the object is new.
    if (!this.#current?.fields) this.#noteWrite(node);
  }

  #super(node: TS.Node): void {
    const isCall = ts.isCallExpression(node.parent) && node.parent.expression === node;
    for (const unit of this.#sharingThis()) {
      unit.usesThis = unit.usesSuper = true;
      if (isCall || !unit.place.home || unit.place.lacksThis) unit.needsPlace = "`super`";
    }
  }

  #noteRegistration(node: TS.Node): void {
    const target = this.#current && registrationTarget(node);
    if (target === undefined) return;
    for (const { unit } of this.#open) {
      const { parameters } = this.built.functions.get(unit)!;
      unit.registers = true;
      unit.isRegistrar ||= parameters.some(({ name }) => boundNames(name).includes(target));
    }
  }

  #noteWrite(root: TS.Node): void {
    const write = writeThrough(root);
    if (!write) return;
    this.built.writes.push(write);
    if (this.#current) this.#current.writes = true;
  }

  #function(node: TS.FunctionLikeDeclaration): void {
    if (node.name) this.#visit(node.name);
    const found = this.#found.get(node)!;
    const unit = functionUnit(found, this.#source, this.#holder, this.#place);
    if (this.#old) {
      const { place, prefersPlace, head, fields } = this.#old;
      Object.assign(unit, { place, prefersPlace, head, fields: fields && fieldsOf(node) });
      this.#old = undefined;
    }
    this.built.functions.set(unit, node);
    const lexical = this.#lexical;
    if (!unit.isArrow) this.#lexical = this.#open.length;
    this.#open.push({ unit, depth: depthOf(found.around) });
    this.#inside(unit, () => {
      this.#place = unit.place;
      node.parameters.forEach(this.#visit);
      this.#visit(node.body!);
    });
    this.#open.pop();
    this.#lexical = lexical;
  }

  #class(node: TS.ClassLikeDeclaration): void {
    const [outer, lexical] = [this.#place, this.#lexical];
    const unit = classUnit(node, this.#source, this.#holder, outer);
    this.built.classes.set(unit, node);
    this.#inside(unit, () => {
      node.heritageClauses?.forEach(this.#visit);
      this.#lexical = this.#open.length;
      for (const member of node.members) {
        this.#place = placeOfMember(unit, member, outer);
        this.#visit(member);
      }
    });
    this.#lexical = lexical;
  }

  #inside(unit: CodeFunction | CodeClass, visit: () => void): void {
    const holder = this.#holder;
    const children = this.#children;
    const place = this.#place;
    children.push(unit);
    this.#holder = unit;
    this.#children = unit.children;
    visit();
    this.#holder = holder;
    this.#children = children;
    this.#place = place;
  }
}

function depthOf(scope: Scope | undefined): number {
  let depth = 0;
  for (; scope; scope = scope.parent) depth++;
  return depth;
}
