// Lowers the usual kind of class, one at the top level with legacy decorators or assigned fields, by
// editing its text. That is much quicker than TypeScript's transformers, which any other class goes
// through in `lowering/lower.ts`.
//
//   @Injectable() class A { n = 1; }
//
//   let A = class A { constructor() { this.n = 1; } };
//   A = __decorate([Injectable()], A);
import type TS from "typescript";
import { isThisParameter } from "../../syntax/analysis/scope.js";
import { isStatic } from "../../syntax/analysis/shape.js";
import {
  hasModifier,
  isDecorated,
  isReplacedByDecorator,
  isTypeOnly,
} from "../../syntax/parsing/dialect.js";
import { Kind, ts } from "../../syntax/parsing/typescript.js";
import type { Emission } from "../emission.js";
import { bindToVariable, type Decoration, decorationsOf, writeDecoration } from "./decorators.js";
import { canWriteFields, type NamedClass, writeFields } from "./fields.js";
import { type Metadata, metadataFor } from "./metadata.js";

export interface SimpleClass {
  node: NamedClass;
  decorations: Decoration[];
  metadata: Metadata;
}

/** The class that the unit is, if it is simple and nothing else in the unit needs lowering. */
export function simpleClassOf(emission: Emission): SimpleClass | undefined {
  const { draft, settings, surroundings } = emission;
  const { lowers, loweredClasses, foreign } = draft.analysis;
  const [node, another] = loweredClasses;
  const isWholeUnit = draft.unit.shape.form === "statement" && draft.roots.length === 1;
  if (lowers || another || !isWholeUnit || node !== draft.roots[0]) return undefined;
  if (!isNamedClass(node!) || surroundings.members.size > 0) return undefined;
  if (!node.members.every(isSimpleMember) || !canWriteFields(node, settings)) return undefined;

  const isReplaced = isReplacedByDecorator(node, settings.dialect);
  if (surroundings.keepsExport && hasModifier(node, Kind.DefaultKeyword)) {
    // Its export would have to come after the statements that follow it.
    if (isReplaced || (settings.dialect.lowersFields && node.members.some(isStatic)))
      return undefined;
  }
  const decorations = settings.dialect.legacyDecorators ? decorationsOf(node) : [];
  const decorators = decorations.reduce((sum, each) => sum + each.decorators.length, 0);
  if (decorators !== foreign.length) return undefined;
  const metadata = metadataFor(emission, node, decorations);
  return metadata && { node, decorations, metadata };
}

/** Call it after `eraseTypes`. */
export function writeClass(emission: Emission, { node, decorations, metadata }: SimpleClass): void {
  const isReplaced = isReplacedByDecorator(node, emission.settings.dialect);
  const variables = isReplaced ? bindToVariable(emission, node) : node.name.text;
  writeFields(emission, node);
  for (const each of decorations)
    writeDecoration(emission, node, each, metadata.entries.get(each) ?? [], variables);
}

function isNamedClass(node: TS.Node): node is NamedClass {
  return ts.isClassDeclaration(node) && node.name !== undefined;
}

function isSimpleMember(member: TS.ClassElement): boolean {
  const { name, parameters = [] } = member as Partial<TS.MethodDeclaration>;
  if (name && !ts.isIdentifier(name) && !ts.isStringLiteral(name)) return false;
  if (!isDecorated(member) && member.kind !== Kind.Constructor) return true;
  if (isTypeOnly(member)) return !isDecorated(member);
  const isOdd = (each: TS.ParameterDeclaration): boolean =>
    !!each.dotDotDotToken || isThisParameter(each);
  return !ts.isAccessor(member) && !parameters.some(isOdd);
}
