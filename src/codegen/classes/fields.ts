// Turns a class's fields into assignments, as `useDefineForClassFields: false` asks.
//
//   class A { a = 1; b?: string; static c = 2; }
//
//   class A { constructor() { this.a = 1; } }
//   A.c = 2;
import type TS from "typescript";
import { endOfPrologue, hasOwnThis, isStatic } from "../../syntax/analysis/shape.js";
import { hasModifier, isTypeOnly } from "../../syntax/parsing/dialect.js";
import { contains, unwrap } from "../../syntax/parsing/expressions.js";
import { Kind, ts } from "../../syntax/parsing/typescript.js";
import { type Edits, Rank } from "../edits.js";
import type { Emission } from "../emission.js";
import { member } from "../rewriting/commonjs.js";
import type { Settings } from "../settings.js";
import { writeParameterProperties } from "./parameter-properties.js";

export type NamedClass = TS.ClassDeclaration & { name: TS.Identifier };

export function constructorsOf({ members }: NamedClass): TS.ConstructorDeclaration[] {
  return members.filter(ts.isConstructorDeclaration).filter((each) => !isTypeOnly(each));
}

export function nameOfMember({ name }: TS.ClassElement): string {
  return (name as TS.Identifier | TS.StringLiteral).text;
}

function baseOf({ heritageClauses }: NamedClass): TS.Expression | undefined {
  return heritageClauses?.find(({ token }) => token === Kind.ExtendsKeyword)?.types[0]?.expression;
}

export function canWriteFields(node: NamedClass, { dialect, lowering }: Settings): boolean {
  const [constructor, another] = constructorsOf(node);
  if (another || (constructor && endOfPrologue(constructor) === undefined)) return false;
  if (!dialect.lowersFields) return true;
  const base = baseOf(node);
  if (lowering.useDefineForClassFields || (base && unwrap(base).kind === Kind.NullKeyword))
    return false;
  return node.members.every((each) =>
    ts.isPropertyDeclaration(each) ? canMove(each) : !ts.isClassStaticBlockDeclaration(each),
  );
}

/** Moving would lose the name of a class that is the value, and the meaning of a static `this`. */
function canMove(field: TS.PropertyDeclaration): boolean {
  const { initializer } = field;
  if (!initializer) return true;
  if (isAmbient(field) || ts.isClassExpression(unwrap(initializer))) return false;
  const isBound = ({ kind }: TS.Node): boolean =>
    kind === Kind.ThisKeyword || kind === Kind.SuperKeyword;
  return !isStatic(field) || !contains(field, isBound, hasOwnThis);
}

function isAmbient(field: TS.PropertyDeclaration): boolean {
  return hasModifier(field, Kind.DeclareKeyword) || hasModifier(field, Kind.AbstractKeyword);
}

export function writeFields({ edits, settings }: Emission, node: NamedClass): void {
  const { lowersFields, target } = settings.dialect;
  const [constructor] = constructorsOf(node);
  if (constructor) writeParameterProperties(constructor, edits, !lowersFields);

  const ofInstances: TS.PropertyDeclaration[] = [];
  for (const field of node.members.filter(ts.isPropertyDeclaration)) {
    if (!lowersFields && !isAmbient(field)) continue;
    edits.replaceNode(field, "");
    if (!lowersFields || !field.initializer) continue;
    if (!isStatic(field)) ofInstances.push(field);
    else if (target < ts.ScriptTarget.ES2022) assign(edits, node.end, "\n", node.name.text, field);
    else {
      const at = edits.startOf(field);
      edits.insert(at, Rank.Open, "static {");
      assign(edits, at, " ", "this", field, Rank.Open);
      edits.insert(at, Rank.Open, " }");
    }
  }
  if (ofInstances.length === 0) return;
  const at = constructor ? endOfPrologue(constructor)! : node.members.pos;
  if (!constructor) {
    const head = `\n  constructor() {${baseOf(node) ? " super(...arguments);" : ""}`;
    edits.addFrom(edits.startOf(node.name), at, at, Rank.End, head);
  }
  for (const field of ofInstances) assign(edits, at, "\n    ", "this", field);
  if (!constructor) edits.insert(at, Rank.End, "\n  }");
}

/** The value moves with its semicolon. */
function assign(
  edits: Edits,
  at: number,
  space: string,
  object: string,
  field: TS.PropertyDeclaration,
  rank: Rank = Rank.End,
): void {
  edits.insert(at, rank, space);
  edits.addFrom(
    edits.startOf(field.name),
    at,
    at,
    rank,
    `${member(object, nameOfMember(field))} = `,
  );
  edits.move(edits.startOf(field.initializer!), field.end, at, rank);
}
