import type TS from "typescript";
import { Kind, ts } from "./typescript.js";

/** The options that decide how one file parses, and which of its syntax must be lowered. */
export interface Dialect {
  scriptKind: TS.ScriptKind;
  target: TS.ScriptTarget;
  lowersFields: boolean;
  lowersJsx: boolean;
  legacyDecorators: boolean;
  metadata: boolean;
}

const { ES2016, ES2017, ES2018, ES2019, ES2020, ES2021, ESNext } = ts.ScriptTarget;

export function hasModifier(node: TS.Node, kind: TS.ModifierSyntaxKind | TS.SyntaxKind): boolean {
  const { modifiers } = node as TS.HasModifiers;
  if (modifiers)
    for (let i = 0; i < modifiers.length; i++) if (modifiers[i]!.kind === kind) return true;
  return false;
}

export function isUsing(list: TS.VariableDeclarationList): boolean {
  // `await using` is the `Using` and `Const` flags together.
  return (list.flags & ts.NodeFlags.Using) !== 0;
}

/**
 * Whether TypeScript parsed a top-level statement again, for an `await` that it first took for a
 * name.
 */
export function isSecondParse(statement: TS.Node | undefined): boolean {
  return !!statement && (statement.flags & ts.NodeFlags.AwaitContext) !== 0;
}

export function lowersAsync(node: TS.Node, { target }: Dialect): boolean {
  const since = (node as TS.FunctionLikeDeclaration).asteriskToken ? ES2018 : ES2017;
  return target < since && hasModifier(node, Kind.AsyncKeyword);
}

/** Whether this node, apart from its children, is newer than the target. */
export function isNewerThanTarget(node: TS.Node, dialect: Dialect): boolean {
  const { target } = dialect;
  if (node.kind === Kind.VariableDeclarationList) {
    return target < ESNext && isUsing(node as TS.VariableDeclarationList);
  }
  if (target >= ES2021) return false;
  if (node.flags & ts.NodeFlags.OptionalChain) return target < ES2020;
  switch (node.kind) {
    case Kind.AmpersandAmpersandEqualsToken:
    case Kind.BarBarEqualsToken:
    case Kind.QuestionQuestionEqualsToken:
      return true;
    case Kind.NumericLiteral:
      return (node as TS.NumericLiteral).getText().includes("_");
    case Kind.QuestionQuestionToken:
      return target < ES2020;
    case Kind.CatchClause:
      return target < ES2019 && !(node as TS.CatchClause).variableDeclaration;
    case Kind.SpreadAssignment:
      return target < ES2018;
    case Kind.ObjectBindingPattern:
      return target < ES2018 && !!(node as TS.ObjectBindingPattern).elements.at(-1)?.dotDotDotToken;
    case Kind.ForOfStatement:
      return target < ES2018 && !!(node as TS.ForOfStatement).awaitModifier;
    case Kind.AsteriskAsteriskToken:
    case Kind.AsteriskAsteriskEqualsToken:
      return target < ES2016;
    default:
      return lowersAsync(node, dialect);
  }
}

export function isDecorated(node: TS.Node): boolean {
  const { parameters } = node as TS.MethodDeclaration;
  return (
    hasModifier(node, Kind.Decorator) ||
    (parameters?.some((parameter) => hasModifier(parameter, Kind.Decorator)) ?? false)
  );
}

/** Whether legacy decorators may put another class in this one's place. */
export function isReplacedByDecorator(node: TS.ClassLikeDeclaration, dialect: Dialect): boolean {
  return (
    dialect.legacyDecorators &&
    (isDecorated(node) ||
      node.members.some((each) => each.kind === Kind.Constructor && isDecorated(each)))
  );
}

/** The types that `emitDecoratorMetadata` may write out for a member. */
export function typesInMetadata(member: TS.ClassElement): TS.TypeNode[] {
  if (!isDecorated(member) && member.kind !== Kind.Constructor) return [];
  const { parameters = [] } = member as Partial<TS.MethodDeclaration>;
  const twins = ts.isAccessor(member)
    ? (member.parent as TS.ClassLikeDeclaration).members.filter(ts.isAccessor)
    : [];
  const typed = [member, ...parameters, ...twins, ...twins.flatMap((twin) => twin.parameters)];
  return typed.flatMap((each) => (each as TS.ParameterDeclaration).type ?? []);
}

export function hasParameterProperties(node: TS.Node): node is TS.ConstructorDeclaration {
  return (
    ts.isConstructorDeclaration(node) &&
    node.parameters.some(({ modifiers }) => modifiers?.some(ts.isModifier))
  );
}

export function hasPrivateName(member: TS.ClassElement): boolean {
  return member.name?.kind === Kind.PrivateIdentifier;
}

/** Whether this member makes TypeScript rebuild its class. */
export function lowersClass(member: TS.ClassElement, dialect: Dialect): boolean {
  return hasParameterProperties(member) || needsTransformers(member, dialect);
}

/** Like `lowersClass`, but ignores parameter properties. */
export function needsTransformers(member: TS.ClassElement, dialect: Dialect): boolean {
  if (isDecorated(member)) return true;
  if (isTypeOnly(member)) return false;
  if (ts.isAutoAccessorPropertyDeclaration(member) && dialect.target < ESNext) return true;
  return (
    dialect.lowersFields &&
    (member.kind === Kind.PropertyDeclaration ||
      member.kind === Kind.ClassStaticBlockDeclaration ||
      hasPrivateName(member))
  );
}

/** Nothing else defines such an enum at run time, so it is compiled as if it had no `declare`. */
export function isAmbientConstEnum(node: TS.Node): boolean {
  return (
    node.kind === Kind.EnumDeclaration &&
    hasModifier(node, Kind.DeclareKeyword) &&
    hasModifier(node, Kind.ConstKeyword)
  );
}

/** Whether a statement or class member leaves nothing at run time. */
export function isTypeOnly(node: TS.Node): boolean {
  switch (node.kind) {
    case Kind.InterfaceDeclaration:
    case Kind.TypeAliasDeclaration:
    case Kind.IndexSignature:
    case Kind.NamespaceExportDeclaration:
      return true;
    case Kind.FunctionDeclaration:
    case Kind.MethodDeclaration:
    case Kind.Constructor:
    case Kind.GetAccessor:
    case Kind.SetAccessor:
      return !(node as TS.FunctionLikeDeclaration).body;
    case Kind.PropertyDeclaration:
      return (
        (hasModifier(node, Kind.DeclareKeyword) || hasModifier(node, Kind.AbstractKeyword)) &&
        !hasModifier(node, Kind.Decorator)
      );
    case Kind.VariableStatement:
    case Kind.ClassDeclaration:
      return hasModifier(node, Kind.DeclareKeyword);
    case Kind.EnumDeclaration:
      return hasModifier(node, Kind.DeclareKeyword) && !isAmbientConstEnum(node);
    case Kind.ModuleDeclaration:
      return hasModifier(node, Kind.DeclareKeyword) || !holdsValues(node as TS.ModuleDeclaration);
    default:
      return false;
  }
}

/** Whether a declaration names only a type. An ambient variable or class names a value. */
export function declaresType(node: TS.Node): boolean {
  if (ts.isModuleDeclaration(node)) return !holdsValues(node);
  return ts.isInterfaceDeclaration(node) || ts.isTypeAliasDeclaration(node);
}

function holdsValues({ body, name, flags }: TS.ModuleDeclaration): boolean {
  if (!body || !ts.isIdentifier(name) || flags & ts.NodeFlags.GlobalAugmentation) return false;
  if (!ts.isModuleBlock(body)) return !isTypeOnly(body);
  return body.statements.some((statement) => {
    if (ts.isImportEqualsDeclaration(statement)) return hasModifier(statement, Kind.ExportKeyword);
    return !declaresType(statement);
  });
}
