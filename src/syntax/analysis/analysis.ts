import type TS from "typescript";
import { mayOpenTypeArguments } from "../parsing/ambiguity.js";
import { type Borrowed, borrowedBy, lentBy } from "./borrowed.js";
import { declareStatement, declareVariables } from "./declare.js";
import {
  type Dialect,
  hasModifier,
  hasPrivateName,
  isDecorated,
  isNewerThanTarget,
  isReplacedByDecorator,
  isTypeOnly,
  isUsing,
  typesInMetadata,
} from "../parsing/dialect.js";
import { isReference, isVariable, pathsIn } from "../parsing/expressions.js";
import { Findings } from "./findings.js";
import { MAX_DEPTH, TooDeep } from "../parsing/limits.js";
import { boundNames, Scope, signaturesOf } from "./scope.js";
import {
  type Boundary,
  classContext,
  Context,
  isFunctionNode,
  isInitializer,
  isStatic,
  MEMBER_FLAGS,
  plainlyAssigning,
} from "./shape.js";
import { summarize } from "./summary.js";
import { skipTrivia } from "../text/trivia.js";
import { Kind, ts } from "../parsing/typescript.js";
import { GAP } from "../units/unit.js";

/**
 * From this many statements, a block's gaps are units, as a class's are. A module wrapped in one
 * function then takes a blank line as cheaply as any other module.
 */
export const LONG_BLOCK: number = 64;

/**
 * Says what part of a function is a hole, or gives undefined to have it analysed with its holder.
 */
export type FindBoundary = (node: TS.Node, context: number) => Boundary | undefined;

export function statementsFrom({ statements }: TS.Block, start: number): readonly TS.Node[] {
  return statements.pos >= start ? statements : statements.filter(({ pos }) => pos >= start);
}

/** One walk over a unit's own syntax, which stops at its holes. It also sets each `parent`. */
export class Analysis extends Findings {
  readonly #file: TS.SourceFile;
  readonly #dialect: Dialect;
  readonly #findBoundary: FindBoundary;
  #scope: Scope;
  #context: number;
  #depth: number;
  readonly #declared: [statement: TS.Node, scope: Scope][] = [];
  #parent: TS.Node | undefined = undefined;

  constructor(
    file: TS.SourceFile,
    dialect: Dialect,
    findBoundary: FindBoundary,
    place: { scope: Scope; context: number; depth: number },
  ) {
    super();
    this.#file = file;
    this.#dialect = dialect;
    this.#findBoundary = findBoundary;
    this.#scope = place.scope;
    this.#context = place.context;
    this.#depth = place.depth;
  }

  /** Analyses a function that is itself the unit. */
  ofFunction(node: TS.Node): this {
    if (isNewerThanTarget(node, this.#dialect)) this.lowers = true;
    this.#parent = this.owner = node;
    this.#enterFunction(node, undefined);
    return this.#resolve();
  }

  /** Analyses a function's body from an offset on, without its head. */
  ofBody(node: TS.FunctionLikeDeclaration, start: number): this {
    const body = node.body!;
    this.#context &= ~MEMBER_FLAGS;
    this.#parent = this.owner = node;
    if (!ts.isBlock(body)) this.#visit(body);
    else {
      (body as { parent: TS.Node }).parent = node;
      this.#parent = body;
      this.#statements(statementsFrom(body, start), start);
    }
    return this.#resolve();
  }

  ofStatements(statements: readonly TS.Node[], parent: TS.Node): this {
    this.#context &= ~MEMBER_FLAGS;
    this.#parent = parent;
    this.#statements(statements);
    return this.#resolve();
  }

  #resolve(): this {
    for (const each of this.references) each.declaration = each.scope.lookUp(each.node.text);
    // Only another unit reads a summary, and most units have no children.
    const hasChildren = this.holes.some(({ node }) => node);
    for (const [statement, scope] of hasChildren ? this.#declared : []) {
      if (scope.kind !== "module") summarize(statement, scope, this.#dialect, this.#file);
    }
    return this;
  }

  readonly #visit = (node: TS.Node): void => {
    const { kind } = node;
    const parent = this.#parent;
    (node as { parent: TS.Node }).parent = parent!;
    if (kind === Kind.Identifier) {
      const name = node as TS.Identifier;
      if (isReference(name)) {
        this.references.push({ node: name, scope: this.#scope, declaration: undefined });
        if (name.escapedText === "arguments") this.#borrow("arguments", name);
      }
      if (name.escapedText === "await" && isVariable(name)) this.#borrow("await", name);
    } else if (kind <= Kind.LastToken) {
      if (kind >= Kind.JsxText && kind <= Kind.TemplateTail) this.literals.push(node);
      else if (parent!.kind === Kind.JsxAttribute) this.literals.push(node);
      else if (isNewerThanTarget(node, this.#dialect)) this.lowers = true;
      else if (kind === Kind.AccessorKeyword && ts.isPropertyDeclaration(parent!))
        this.foreign.push(node);
      else this.#borrow(borrowedBy(node), node);
    } else if (kind < Kind.FirstTypeNode || kind > Kind.LastTypeNode) {
      if (++this.#depth > MAX_DEPTH) throw new TooDeep(skipTrivia(this.#file.text, node.pos));
      const scope = this.#scope;
      const context = this.#context;
      this.#parent = node;
      this.#enter(node);
      this.#parent = parent;
      this.#scope = scope;
      this.#context = context;
      this.#depth--;
    }
  };

  #enter(node: TS.Node): void {
    switch (node.kind) {
      case Kind.CallExpression:
      case Kind.NewExpression:
        this.calls.push(node as TS.CallExpression);
        break;
      case Kind.BinaryExpression:
        return this.#binary(node as TS.BinaryExpression);
      case Kind.ArrowFunction:
      case Kind.FunctionExpression:
      case Kind.FunctionDeclaration:
      case Kind.MethodDeclaration:
      case Kind.Constructor:
      case Kind.GetAccessor:
      case Kind.SetAccessor:
      case Kind.PropertyDeclaration:
      case Kind.ClassStaticBlockDeclaration:
        return this.#function(node);
      case Kind.Block:
        this.#open("block");
        return this.#block(node as TS.Block);
      case Kind.VariableDeclarationList:
        declareVariables(node as TS.VariableDeclarationList, this.#scope, node.parent);
        if (isUsing(node as TS.VariableDeclarationList)) this.foreign.push(node);
        break;
      case Kind.Decorator:
      case Kind.ComputedPropertyName:
        // A member's decorators and name are evaluated outside its class.
        if (this.#scope.selfName !== undefined) this.#scope = this.#scope.parent!;
        if (node.kind === Kind.Decorator) this.foreign.push(node);
        break;
      case Kind.JsxElement:
      case Kind.JsxFragment:
        this.foreign.push(node);
        break;
      case Kind.MetaProperty:
        if ((node as TS.MetaProperty).keywordToken === Kind.NewKeyword)
          this.#borrow("new.target", node);
        else this.foreign.push(node);
        break;
      case Kind.AwaitExpression:
        this.awaits.push(node as TS.AwaitExpression);
        break;
      case Kind.ReturnStatement:
        if (this.#scope.hoistTarget().kind === "module") this.#borrow("return", node);
        break;
      case Kind.ForStatement:
      case Kind.ForInStatement:
      case Kind.ForOfStatement:
      case Kind.CaseBlock:
        this.#open("block");
        break;
      case Kind.CaseClause:
      case Kind.DefaultClause:
        if (ts.isCaseClause(node)) this.#visit(node.expression);
        return this.#statements((node as TS.CaseClause).statements);
      case Kind.CatchClause:
        this.#open("block");
        this.#declareAll((node as TS.CatchClause).variableDeclaration?.name);
        break;
      case Kind.ClassDeclaration:
      case Kind.ClassExpression:
        return this.#class(node as TS.ClassLikeDeclaration);
      case Kind.HeritageClause:
        if ((node as TS.HeritageClause).token === Kind.ImplementsKeyword) return;
        break;
      case Kind.EnumDeclaration:
        this.#enum(node as TS.EnumDeclaration);
        break;
      case Kind.ModuleDeclaration:
        return this.#namespace(node as TS.ModuleDeclaration);
      case Kind.JsxOpeningElement:
      case Kind.JsxSelfClosingElement:
      case Kind.JsxOpeningFragment:
        this.hasJsx = true;
        if (node.kind === Kind.JsxSelfClosingElement) this.foreign.push(node);
        if (this.#dialect.lowersJsx) this.lowers = true;
        break;
      case Kind.ImportEqualsDeclaration:
        if (this.#scope.kind === "module") return;
        break;
      case Kind.ImportDeclaration:
      case Kind.ExportDeclaration:
        if (node.parent.kind !== Kind.SourceFile && node.parent.kind !== Kind.ModuleBlock)
          this.nestedLinks.push(node as TS.ImportDeclaration | TS.ExportDeclaration);
        return;
      case Kind.IndexSignature:
        return;
    }
    if (isNewerThanTarget(node, this.#dialect)) this.lowers = true;
    ts.forEachChild(node, this.#visit);
  }

  #borrow(what: Borrowed | undefined, node: TS.Node): void {
    if (what) this.borrowings.push({ what, node, scope: this.#scope });
  }

  #open(kind: Scope["kind"]): Scope {
    return (this.#scope = new Scope(this.#scope, kind));
  }

  #declareAll(name: TS.BindingName | undefined): void {
    if (name) for (const each of boundNames(name)) this.#scope.declare(each, "variable");
  }

  #gap(start: number): void {
    const end = skipTrivia(this.#file.text, start);
    this.holes.push({ shape: GAP, start, end, node: undefined, scope: this.#scope, depth: 0 });
  }

  #block({ statements }: TS.Block): void {
    this.#statements(statements, statements.pos);
  }

  /** With a `start`, the statements are also recorded in `blocks`. */
  #statements(statements: readonly TS.Node[], start?: number): void {
    const hasGaps = statements.length >= LONG_BLOCK;
    const scope = this.#scope;
    const bounds = start === undefined || hasGaps ? undefined : this.#noteBlock(statements, start);
    for (const statement of statements) {
      (statement as { parent: TS.Node }).parent = this.#parent!;
      if (hasGaps && statement !== statements[0]) this.#gap(statement.pos);
      declareStatement(statement, scope);
      this.#declared.push([statement, scope]);
      if (!isTypeOnly(statement)) this.#visit(statement);
      bounds?.push(statement.end, scope.names?.size ?? 0);
    }
  }

  #noteBlock(statements: readonly TS.Node[], start: number): number[] | undefined {
    if (!this.owner) return undefined;
    const bounds = [start, 0];
    this.blocks.push({
      statements,
      scope: this.#scope,
      context: this.#context,
      depth: this.#depth,
      bounds,
    });
    return bounds;
  }

  /**
   * A long chain such as `a + b + …` nests deeply on the left, so a loop walks it without counting
   * it as nesting.
   */
  #binary(node: TS.BinaryExpression): void {
    const spine = [node];
    while (ts.isBinaryExpression(node.left)) {
      (node.left as { parent: TS.Node }).parent = node;
      spine.push((node = node.left));
    }
    this.#parent = node;
    this.#visit(node.left);
    for (let each = spine.pop(); each; each = spine.pop()) {
      this.#parent = each;
      if (mayOpenTypeArguments(each.operatorToken)) this.lessThans.push(each);
      this.#visit(each.operatorToken);
      this.#visit(each.right);
    }
  }

  #function(node: TS.Node): void {
    if (isTypeOnly(node)) return;
    const { parameters } = node as Partial<TS.MethodDeclaration>;
    if (parameters?.some(({ initializer }) => initializer))
      this.defaulted.push({ node, scope: this.#scope });
    const isOwn = isFunctionNode(node);
    const boundary = isOwn ? this.#findBoundary(node, this.#context) : undefined;
    if (boundary && boundary.shape.form !== "body") return this.#hole(boundary, node);
    if (isNewerThanTarget(node, this.#dialect)) this.lowers = true;
    const around = this.#enterFunction(node, boundary);
    if (isOwn) this.functions.push({ node, tied: !boundary, around, inner: this.#scope });
  }

  #hole({ shape, start, end }: Boundary, node: TS.Node): void {
    this.holes.push({ shape, start, end, node, scope: this.#scope, depth: this.#depth });
  }

  /** Returns the scope around its parameters. */
  #enterFunction(node: TS.Node, body: Boundary | undefined): Scope {
    const declaration = node as TS.MethodDeclaration & { initializer?: TS.Expression };
    const moved = this.#context & Context.LoweredClass && isInitializer(node) && isStatic(node);
    const lends = lentBy(node, (this.#context & Context.DerivedClass) !== 0);
    this.#context &= ~MEMBER_FLAGS;
    declaration.modifiers?.forEach(this.#visit);
    if (declaration.name) this.#visit(declaration.name);
    if (node.kind !== Kind.ArrowFunction) this.#context &= ~Context.MovedStatic;
    if (moved) this.#context |= Context.MovedStatic;
    if (ts.isFunctionExpression(node) && node.name) {
      this.#open("block").declare(node.name.text, "function", signaturesOf(node));
    }
    const outside = this.#scope;
    const inside = this.#open("function");
    inside.lends = lends;
    for (const parameter of declaration.parameters ?? []) {
      (parameter as { parent: TS.Node }).parent = node;
      this.#parent = parameter;
      this.#scope = outside;
      parameter.modifiers?.forEach(this.#visit);
      this.#scope = inside;
      this.#declareAll(parameter.name);
      this.#visit(parameter.name);
      if (parameter.initializer) this.#visit(parameter.initializer);
    }
    this.#parent = node;
    const content: TS.Node | undefined = declaration.body ?? declaration.initializer;
    if (content) this.#enterBody(node, content, body);
    return outside;
  }

  #enterBody(node: TS.Node, content: TS.Node, body: Boundary | undefined): void {
    if (!ts.isBlock(content)) {
      if (ts.isArrowFunction(node)) this.#noteBlock([], node.equalsGreaterThanToken.end - 2);
      return this.#visit(content);
    }
    (content as { parent: TS.Node }).parent = node;
    this.#parent = content;
    this.#open("function");
    if (!body) return this.#block(content);
    this.#statements(content.statements.filter(({ end }) => end <= body.start));
    this.#hole(body, node);
  }

  #class(node: TS.ClassLikeDeclaration): void {
    const { name, members } = node;
    node.modifiers?.forEach(this.#visit);
    const isReplaced = isReplacedByDecorator(node, this.#dialect);
    const isExpression = ts.isClassExpression(node);
    if (name && isExpression)
      this.#open("block").declare(name.text, "variable", signaturesOf(node));
    node.heritageClauses?.forEach(this.#visit);
    const privates = members.filter((member) => hasPrivateName(member) && !isTypeOnly(member));
    if (privates.length > 0) this.#open("block");
    for (const member of privates) {
      this.#scope.declare(
        (member.name as TS.PrivateIdentifier).text,
        "variable",
        signaturesOf(member),
      );
    }
    if (name && isReplaced && !isExpression) this.#open("block").declare(name.text, "self");
    this.#context |= classContext(node, this.#dialect);
    for (const member of members) {
      this.#gap(member.pos);
      this.#visit(member);
      if (this.#dialect.metadata && (isReplaced || isDecorated(member)))
        for (const type of typesInMetadata(member)) this.#mention(type);
    }
    this.#gap(members.end);
    if (!(this.#context & Context.LoweredClass)) return;
    const constructor = plainlyAssigning(node, this.#dialect);
    if (constructor) this.assigning.push(constructor);
    else this.loweredClasses.push(node);
  }

  #mention({ pos, end }: TS.Node): void {
    for (const path of pathsIn(this.#file.text.slice(pos, end))) this.mentions.push(path);
  }

  #enum(node: TS.EnumDeclaration): void {
    this.lowers = true;
    this.enums.push(node);
    this.#mention(node);
    this.#context |= Context.TiesAll;
    const scope = this.#open("block");
    for (const { name } of node.members) {
      if (ts.isIdentifier(name)) scope.declare(name.text, "variable");
    }
  }

  #namespace(node: TS.ModuleDeclaration): void {
    this.lowers = true;
    this.namespaces.push(node);
    this.#mention(node.name);
    const outer = this.#scope.namespace;
    this.#open("function").namespace = outer ? `${outer}.${node.name.text}` : node.name.text;
    const body = node.body!;
    if (!ts.isModuleBlock(body)) return this.#statements([body]);
    const isPrivateAlias = (each: TS.Node): boolean =>
      ts.isImportEqualsDeclaration(each) && !hasModifier(each, Kind.ExportKeyword);
    if (body.statements.some(isPrivateAlias)) this.#context |= Context.TiesAll;
    (body as { parent: TS.Node }).parent = node;
    this.#parent = body;
    this.#statements(body.statements);
  }
}
