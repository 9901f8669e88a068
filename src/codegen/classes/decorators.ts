// Moves legacy decorators into calls after their class.
//
//   @Controller() class A { @Get() find(@Param() id) {} }
//
//   let A = class A { find(id) {} };
//   __decorate([Get(), __param(0, Param())], A.prototype, "find", null);
//   A = __decorate([Controller()], A);
import type TS from "typescript";
import { isInitializer, isStatic } from "../../syntax/analysis/shape.js";
import { isDecorated } from "../../syntax/parsing/dialect.js";
import { Kind, ts } from "../../syntax/parsing/typescript.js";
import { Rank } from "../edits.js";
import type { Emission } from "../emission.js";
import { replaceName } from "../rewriting/references.js";
import { selfVariable } from "../surroundings.js";
import { constructorsOf, type NamedClass, nameOfMember } from "./fields.js";

/** One call of `__decorate`. */
export interface Decoration {
  target: NamedClass | TS.MethodDeclaration | TS.PropertyDeclaration;
  /** The method's, or those of the class's constructor. */
  parameters: readonly TS.ParameterDeclaration[] | undefined;
  /** The target's own come first. The others have the position of their parameter. */
  decorators: { node: TS.Decorator; position?: number }[];
}

/** A call of `__metadata`. Errors in its value are placed at `origin`. */
export interface MetadataEntry {
  key: string;
  value: string;
  origin: TS.Node;
}

/** In the order in which they run. */
export function decorationsOf(node: NamedClass): Decoration[] {
  const members = node.members
    .filter((each) => ts.isMethodDeclaration(each) || ts.isPropertyDeclaration(each))
    .filter(isDecorated);
  const all = [...members.filter((each) => !isStatic(each)), ...members.filter(isStatic), node];
  const own = ({ modifiers }: TS.HasDecorators): TS.Decorator[] =>
    modifiers?.filter(ts.isDecorator) ?? [];
  return all.flatMap((target) => {
    const callee = target === node ? constructorsOf(node)[0] : (target as TS.MethodDeclaration);
    const parameters = callee?.parameters;
    const decorators = [
      ...own(target).map((each) => ({ node: each })),
      ...(parameters ?? []).flatMap((parameter, position) =>
        own(parameter).map((each) => ({ node: each, position })),
      ),
    ];
    return decorators.length > 0 ? { target, parameters, decorators } : [];
  });
}

/**
 * A class's decorators may return another class, which its name must then mean, also inside it.
 * Returns the variables to assign that class to, as `A = A$self`.
 */
export function bindToVariable({ draft, edits, settings }: Emission, node: NamedClass): string {
  const name = node.name.text;
  const self = selfVariable(name);
  const uses = draft.analysis.references.filter((each) => each.declaration?.kind === "self");
  for (const each of uses) replaceName(each.node, self, edits);
  const hasSelf =
    uses.length > 0 ||
    draft.holes.some((hole) => hole.node && hole.scope.lookUp(name)?.kind === "self");
  // Static initialisers that stay in the class run before it can be assigned.
  const needsItSooner =
    settings.dialect.target >= ts.ScriptTarget.ES2022 &&
    node.members.some((each) => isInitializer(each) && isStatic(each));
  if (hasSelf) edits.insert(edits.startOf(node), Rank.Open, `var ${self};\n`);
  if (hasSelf && needsItSooner)
    edits.insert(node.members.pos, Rank.End, ` static { ${self} = this; }`);

  const variables = hasSelf ? `${name} = ${self}` : name;
  const keyword = startOfKeyword(node, edits);
  edits.addFrom(keyword, keyword, keyword, Rank.Open, `let ${needsItSooner ? name : variables} = `);
  edits.insert(node.end, Rank.End, ";");
  return variables;
}

/** `variables` are assigned what the class's own decorators return. */
export function writeDecoration(
  { edits, needs }: Emission,
  node: NamedClass,
  { target, decorators }: Decoration,
  metadata: MetadataEntry[],
  variables: string,
): void {
  const at = node.end;
  const write = (text: string): void => edits.insert(at, Rank.End, text);
  const call = (helper: string, origin: number, text: string): void => {
    needs.add(`helper ${helper}`);
    edits.addFrom(origin, at, at, Rank.End, helper + text);
  };
  const isClass = target.kind === Kind.ClassDeclaration;
  write(isClass ? `\n${variables} = ` : "\n");
  call("__decorate", isClass ? startOfKeyword(node, edits) : edits.startOf(target.name), "([");
  decorators.forEach(({ node: decorator, position }, index) => {
    const start = edits.startOf(decorator.expression);
    write(index === 0 ? "\n  " : ",\n  ");
    if (position !== undefined) call("__param", start, `(${position}, `);
    edits.removePrefix(decorator);
    edits.move(start, decorator.end, at, Rank.End);
    if (position !== undefined) write(")");
  });
  for (const { key, value, origin } of metadata) {
    write(",\n  ");
    call("__metadata", edits.startOf(origin), `("design:${key}", ${value})`);
  }
  const name = node.name.text;
  if (isClass) return write(`\n], ${name});`);
  const holder = isStatic(target) ? name : `${name}.prototype`;
  const descriptor = ts.isMethodDeclaration(target) ? "null" : "void 0";
  write(`\n], ${holder}, ${JSON.stringify(nameOfMember(target))}, ${descriptor});`);
}

function startOfKeyword(node: NamedClass, edits: Emission["edits"]): number {
  return edits.startOf({ pos: node.modifiers?.end ?? node.pos });
}
