// Turns types into the values that `emitDecoratorMetadata` records.
//
//   string[]   gives   Array
//   Store      gives   Store, if that is a class of the project
//   Date       gives   typeof Date === "function" ? Date : Object
import type TS from "typescript";
import { hasModifier } from "../../syntax/parsing/dialect.js";
import { firstName, wordsIn } from "../../syntax/parsing/expressions.js";
import { Kind, ts } from "../../syntax/parsing/typescript.js";
import type { Emission } from "../emission.js";
import { type TypeKind, typeKindsOf } from "../lowering/resolver.js";
import type { Decoration, MetadataEntry } from "./decorators.js";
import type { NamedClass } from "./fields.js";

export interface Metadata {
  entries: Map<Decoration, MetadataEntry[]>;
  /** The variables that the values read. */
  uses: string[];
}

const UNDEFINED = "void 0";

const BY_SYNTAX = new Map<TS.SyntaxKind, string>(
  Object.entries({
    [UNDEFINED]: [Kind.VoidKeyword, Kind.UndefinedKeyword, Kind.NeverKeyword, Kind.NullKeyword],
    Array: [Kind.ArrayType, Kind.TupleType],
    Boolean: [Kind.BooleanKeyword, Kind.TrueKeyword, Kind.FalseKeyword],
    Function: [Kind.FunctionType, Kind.ConstructorType],
    Number: [Kind.NumberKeyword, Kind.NumericLiteral],
    String: [Kind.StringKeyword, Kind.StringLiteral, Kind.TemplateLiteralType],
    Symbol: [Kind.SymbolKeyword],
    Object: [
      Kind.AnyKeyword,
      Kind.UnknownKeyword,
      Kind.ObjectKeyword,
      Kind.TypeLiteral,
      Kind.TypeQuery,
      Kind.IndexedAccessType,
      Kind.MappedType,
      Kind.ThisType,
    ],
  }).flatMap(([value, kinds]) => kinds.map((kind) => [kind, value] as const)),
);

const BY_KIND: Partial<Record<TypeKind, string>> = {
  ArrayLikeType: "Array",
  BooleanType: "Boolean",
  ESSymbolType: "Symbol",
  NumberLikeType: "Number",
  ObjectType: "Object",
  StringLikeType: "String",
  TypeWithCallSignature: "Function",
  VoidNullableOrNeverType: UNDEFINED,
};

/** Undefined if some type is of a rare kind, which is left to TypeScript's transformers. */
export function metadataFor(
  emission: Emission,
  node: NamedClass,
  decorations: Decoration[],
): Metadata | undefined {
  const entries = new Map<Decoration, MetadataEntry[]>();
  if (!emission.settings.dialect.metadata) return { entries, uses: [] };
  const values = new TypeValues(emission, node, decorations);
  for (const each of decorations) entries.set(each, entriesOf(each, values));
  return values.isComplete ? { entries, uses: [...values.uses] } : undefined;
}

function entriesOf({ target, parameters }: Decoration, values: TypeValues): MetadataEntry[] {
  if (ts.isPropertyDeclaration(target))
    return [{ key: "type", value: values.of(target.type), origin: target.type ?? target.name }];
  if (!parameters) return [];
  const types = parameters.map(({ type }) => values.of(type));
  // Only a name can throw, if it is read before its declaration has run.
  const named = parameters.find(({ type }) => type?.kind === Kind.TypeReference);
  const origin = named?.type ?? target.name;
  const list = { key: "paramtypes", value: `[${types.join(", ")}]`, origin };
  if (!ts.isMethodDeclaration(target)) return [list];
  const implied = hasModifier(target, Kind.AsyncKeyword) ? "Promise" : UNDEFINED;
  const value = target.type ? values.of(target.type) : implied;
  return [
    { key: "type", value: "Function", origin: target.name },
    list,
    { key: "returntype", value, origin: target.type ?? target.name },
  ];
}

class TypeValues {
  /** False once a type has been met that this cannot write. */
  isComplete: boolean = true;
  readonly uses: Set<string> = new Set();
  readonly #emission: Emission;
  readonly #ownName: string;
  readonly #typeParameters: string[];
  readonly #kindOf: (path: string) => TypeKind;

  constructor(emission: Emission, node: NamedClass, decorations: Decoration[]) {
    const { before, after } = emission.surroundings;
    this.#emission = emission;
    this.#ownName = node.name.text;
    this.#typeParameters = [node, ...decorations.map(({ target }) => target)]
      .flatMap((each) => (each as TS.MethodDeclaration).typeParameters ?? [])
      .map(({ name }) => name.text);
    this.#kindOf = typeKindsOf(before + after, emission.settings.lowering);
    // Such a declaration may merge with the class, or read the type of one of its members.
    this.isComplete = !wordsIn(before + after).includes(this.#ownName);
  }

  /** What is not annotated counts as `any`. */
  of(type: TS.TypeNode | undefined): string {
    const uses: string[] = [];
    const value = type ? this.#valueOf(type, uses) : "Object";
    // A union of two classes is `Object`, and must keep the import of neither.
    if (value !== "Object") for (const name of uses) this.uses.add(name);
    return value;
  }

  #valueOf(type: TS.TypeNode, uses: string[]): string {
    if (ts.isParenthesizedTypeNode(type)) return this.#valueOf(type.type, uses);
    if (ts.isUnionTypeNode(type)) return this.#ofUnion(type, uses);
    if (ts.isTypeReferenceNode(type)) return this.#ofName(pathOf(type.typeName), uses);
    if (ts.isTypeOperatorNode(type))
      return type.operator === Kind.ReadonlyKeyword ? this.#valueOf(type.type, uses) : "Object";
    return BY_SYNTAX.get(kindOf(type)) ?? this.#giveUp();
  }

  #ofUnion({ types }: TS.UnionTypeNode, uses: string[]): string {
    const { strictNullChecks } = this.#emission.settings.lowering;
    const isIgnored = (kind: TS.SyntaxKind): boolean =>
      kind === Kind.NeverKeyword ||
      (!strictNullChecks && (kind === Kind.NullKeyword || kind === Kind.UndefinedKeyword));
    const [first = UNDEFINED, ...rest] = types
      .filter((each) => !isIgnored(kindOf(each)))
      .map((each) => this.#valueOf(each, uses));
    return rest.every((value) => value === first) ? first : "Object";
  }

  #ofName(path: string, uses: string[]): string {
    const name = firstName(path);
    if (this.#typeParameters.includes(name)) return this.#giveUp();
    if (path === this.#ownName) return path;
    const kind = this.#kindOf(path);
    if (kind !== "Unknown" && kind !== "TypeWithConstructSignatureAndValue")
      return BY_KIND[kind] ?? this.#giveUp();
    uses.push(name);
    const variable = this.#emission.surroundings.bindings.get(name)?.text ?? name;
    const members = path.split(".").slice(1);
    const upTo = (count: number): string => [variable, ...members.slice(0, count)].join(".");
    const value = upTo(members.length);
    if (kind !== "Unknown") return value;
    // Nothing is known of a global or of a package's export, which may be only a type.
    const guards = members.map((_, count) => `typeof ${upTo(count)} !== "undefined" && `);
    return `${guards.join("")}typeof ${value} === "function" ? ${value} : Object`;
  }

  #giveUp(): string {
    this.isComplete = false;
    return "";
  }
}

/** Looks through parentheses, and into a literal type. */
function kindOf(type: TS.TypeNode): TS.SyntaxKind {
  if (ts.isParenthesizedTypeNode(type)) return kindOf(type.type);
  return ts.isLiteralTypeNode(type) ? type.literal.kind : type.kind;
}

function pathOf(name: TS.EntityName): string {
  return ts.isIdentifier(name) ? name.text : `${pathOf(name.left)}.${name.right.text}`;
}
