// Separates the top-level statements that only declare from those that have effects. A doubtful
// statement counts as having effects, which at worst costs a restart.
import type TS from "typescript";
import type { LaidStatement, Layout } from "../../codegen/linking/layout.js";
import { boundIdentifiers } from "../../syntax/analysis/declare.js";
import { hasModifier } from "../../syntax/parsing/dialect.js";
import { contains, dottedPath, isAssignment, unwrap } from "../../syntax/parsing/expressions.js";
import { skipTrivia } from "../../syntax/text/trivia.js";
import { Kind, ts } from "../../syntax/parsing/typescript.js";
import { startOfOwn } from "./heads.js";
import { type CodeModule, type Statement, unitAt } from "./tree.js";
import type { Write } from "./writes.js";

/** What loading a module does: nothing, calls that make its own values, or more than that. */
export type Effects = "none" | "calls" | "some";

/** Globals that give a fresh value, the same whenever they are called. */
const PURE_CALL =
  /^(?:BigInt|Boolean|Number(?:\.\w+)?|String(?:\.raw)?|Symbol(?:\.for)?|parse(?:Int|Float)|Math\.(?!random)\w+|Object\.(?:create|freeze|keys|values|entries|fromEntries))$/;
const PURE_CLASS = /^(?:(?:Weak)?(?:Map|Set)|RegExp|URL|Text(?:En|De)coder|Intl\.\w+|\w*Array)$/;

const DECORATING_HELPERS = ["__decorate", "__esDecorate"];

export class TopLevelCode {
  readonly statements: Statement[];
  readonly effects: Effects;
  readonly constants: number[] = [];
  readonly #code: string;
  readonly #declared: Set<string> = new Set();
  readonly #imported: Set<string>;
  /** The module's names that are assigned, and those that are changed in any way. */
  readonly #assigned: Set<string> = new Set();
  readonly #changed: Set<string> = new Set();

  /** `groups` has the nodes of each of the layout's statements. */
  constructor(
    code: string,
    layout: Layout,
    groups: TS.Statement[][],
    writes: Write[],
    module: CodeModule,
  ) {
    this.#code = code;
    for (const { declares } of layout.statements)
      for (const name of declares) this.#declared.add(name);
    this.#imported = new Set(layout.imports.map(({ local }) => local));
    let writesOutside = false;
    for (const { root, path, isRebinding } of writes) {
      const isTopLevel = unitAt(module, root.end - 1) === module;
      const isExport = path[0] === "exports" || path[0] === "module";
      // A top-level `exports.a = …` is a declaration in CommonJS, and not a write.
      if (isExport && isTopLevel && path.length === 2) continue;
      const name = path[isExport ? 1 : 0] ?? "";
      this.#changed.add(name);
      if (isRebinding || (isExport && path.length === 2)) this.#assigned.add(name);
      writesOutside ||= isTopLevel && !isExport && !this.#isOwn(name);
    }
    const decorates = DECORATING_HELPERS.some((name) => name in layout.helpers);
    this.statements = layout.statements.map((laid, index) =>
      this.#describe(laid, groups[index]!, decorates),
    );
    const acts = this.statements.some(({ isInert }) => !isInert);
    const actsOutside = this.statements.some(
      ({ isInert, declares }, index) =>
        !isInert && declares.length === 0 && !groups[index]!.every(this.#actsOnOwn),
    );
    this.effects = writesOutside || actsOutside ? "some" : acts ? "calls" : "none";
  }

  /** A lowering's temporaries end in `$` and a number. */
  #isOwn(name: string): boolean {
    return this.#declared.has(name) || (name.includes("$") && !this.#imported.has(name));
  }

  /** `router.get(…)` on the module's own router, or a default export. */
  readonly #actsOnOwn = (node: TS.Statement): boolean => {
    if (ts.isExportAssignment(node)) return true;
    if (!ts.isExpressionStatement(node)) return false;
    let target: TS.Node = isAssignment(node.expression) ? node.expression.left : node.expression;
    let member: string | undefined;
    while (ts.isCallExpression(target) || ts.isPropertyAccessExpression(target)) {
      member = ts.isPropertyAccessExpression(target) ? target.name.text : undefined;
      target = target.expression;
    }
    if (!ts.isIdentifier(target) || member === undefined) return false;
    return target.text === "exports" || target.text === "module" || this.#isOwn(target.text);
  };

  #describe(laid: LaidStatement, nodes: TS.Statement[], decorates: boolean): Statement {
    const { kind, declares, end } = laid;
    const first = nodes[0];
    const lists = nodes.filter(ts.isVariableStatement).map((each) => each.declarationList);
    const bound: string[] = [];
    for (const node of nodes) for (const { text } of boundIdentifiers(node)) bound.push(text);
    const variables = declares.filter((name) => bound.includes(name));
    const isMutable =
      kind === "variables" &&
      (lists.some(({ flags }) => !(flags & ts.NodeFlags.Const)) ||
        declares.some((name) => this.#assigned.has(name)));
    const declarations = lists.length === 1 ? lists[0]!.declarations : [];
    const value = declarations.length === 1 && declarations[0]!.initializer;
    const isFunction =
      declares.length === 1 &&
      variables.length === 1 &&
      (kind === "function" || (!isMutable && !!value && ts.isFunctionLike(value)));
    const isInert =
      kind === "enum"
        ? nodes.every((node) => countCalls(node) <= 1)
        : nodes.every((node) => this.#onlyDeclares(node, declares));
    if (isInert && !isMutable) {
      const isConstant = ({ flags }: TS.Node): boolean => (flags & ts.NodeFlags.Const) !== 0;
      for (const { pos } of lists.filter(isConstant))
        this.constants.push(skipTrivia(this.#code, pos));
    }
    const isDecorator = (node: TS.Node): boolean =>
      ts.isIdentifier(node) && DECORATING_HELPERS.includes(node.text);
    return {
      start: first ? startOfOwn(first, this.#code) : laid.start,
      end,
      kind,
      declares,
      variables,
      isInert,
      isFunction,
      isMutable,
      isDecorated:
        decorates && kind === "class" && nodes.some((node) => contains(node, isDecorator)),
    };
  }

  #onlyDeclares(node: TS.Statement, declares: string[]): boolean {
    if (ts.isFunctionDeclaration(node) || ts.isEmptyStatement(node)) return true;
    if (ts.isClassDeclaration(node)) return this.#isInertClass(node);
    if (ts.isExportAssignment(node)) return this.#isInert(node.expression);
    if (ts.isVariableStatement(node)) {
      const { flags, declarations } = node.declarationList;
      return !(flags & ts.NodeFlags.Using) && declarations.every(this.#isInert);
    }
    const { expression } = node as TS.ExpressionStatement;
    if (!ts.isExpressionStatement(node) || !isAssignment(expression)) return false;
    const [object, name = ""] = dottedPath(expression.left)?.split(".") ?? [];
    const isExport = object === "exports" && (declares.includes(name) || name === "default");
    return isExport && (dottedPath(expression.right) === name || this.#isInert(expression.right));
  }

  #isInertClass({ heritageClauses, members }: TS.ClassLikeDeclaration): boolean {
    const isLoweredField = (node: TS.Statement): boolean =>
      ts.isExpressionStatement(node) &&
      isAssignment(node.expression) &&
      (node.expression.left as TS.PropertyAccessExpression).expression?.kind === Kind.ThisKeyword &&
      this.#isInert(node.expression.right);
    const base = heritageClauses?.[0]?.types[0]?.expression;
    return (
      (!base || dottedPath(base) !== undefined) &&
      members.every((member) => {
        if (ts.isClassStaticBlockDeclaration(member))
          return member.body.statements.every(isLoweredField);
        const { name, initializer } = member as TS.PropertyDeclaration;
        const isEarly = initializer && hasModifier(member, Kind.StaticKeyword);
        return (!name || this.#isInertKey(name)) && (!isEarly || this.#isInert(initializer));
      })
    );
  }

  #isInertKey(name: TS.Node): boolean {
    return !ts.isComputedPropertyName(name) || this.#isInert(name.expression);
  }

  #isGlobal(callee: TS.Expression, pattern: RegExp): boolean {
    const path = dottedPath(callee) ?? "";
    const [root = ""] = path.split(".");
    return pattern.test(path) && !this.#declared.has(root) && !this.#imported.has(root);
  }

  readonly #isInert = (given: TS.Node): boolean => {
    let node = unwrap(given);
    // A long chain such as `a + b + …` nests deeply on the left, so a loop avoids a stack overflow.
    while (ts.isBinaryExpression(node)) {
      const { left, right } = node;
      if (isAssignment(node) || !this.#isInert(right)) return false;
      node = unwrap(left);
    }
    const path = dottedPath(node)?.split(".");
    if (path) {
      if (path[0] === "exports") path.shift();
      return !(path.length > 1 ? this.#changed : this.#assigned).has(path[0]!);
    }
    if (ts.isFunctionLike(node)) return !node.name || this.#isInertKey(node.name);
    if (ts.isClassLike(node)) return this.#isInertClass(node);
    if (ts.isCallExpression(node) || ts.isNewExpression(node)) {
      const pattern = ts.isCallExpression(node) ? PURE_CALL : PURE_CLASS;
      return (
        this.#isGlobal(node.expression, pattern) && (node.arguments ?? []).every(this.#isInert)
      );
    }
    if (ts.isPropertyAssignment(node)) {
      return this.#isInertKey(node.name) && this.#isInert(node.initializer);
    }
    if (
      ts.isSpreadElement(node) ||
      ts.isSpreadAssignment(node) ||
      ts.isElementAccessExpression(node)
    ) {
      const [root = ""] =
        dottedPath(node.expression)
          ?.replace(/^exports\./, "")
          .split(".") ?? [];
      if (this.#changed.has(root)) return false;
    }
    if (ts.isVariableDeclaration(node)) {
      return ts.isIdentifier(node.name) && (!node.initializer || this.#isInert(node.initializer));
    }
    return !ACTIVE.has(node.kind) && !ts.forEachChild(node, (child) => !this.#isInert(child));
  };
}

const ACTIVE = new Set([
  Kind.AwaitExpression,
  Kind.DeleteExpression,
  Kind.PostfixUnaryExpression,
  Kind.TaggedTemplateExpression,
  Kind.ThisKeyword,
]);

/** A lowered enum has one call of its own, that of the function which fills it. */
function countCalls(node: TS.Node): number {
  let count = 0;
  contains(node, (each) => ts.isCallLikeExpression(each) && ++count > 1);
  return count;
}
