// Under `defaultImportFallback`, a module that has no `default` export is its own default, however
// it was imported:
//
//   ns.default                    becomes   __defaultOrModule(ns).default
//   (await import("a")).default   becomes   __defaultOrModule((await import("a"))).default
//
// The module itself stays as `require` gave it, so that it can still be called, as tsc's output has
// it.
import type TS from "typescript";
import { isAssigned, unwrap, withWrappers } from "../../syntax/parsing/expressions.js";
import { Kind, ts } from "../../syntax/parsing/typescript.js";
import { Rank } from "../edits.js";
import type { Emission } from "../emission.js";
import { DEFAULT_OR_MODULE } from "../lowering/emit-helpers.js";

export function rewriteDefaultReads(emission: Emission): void {
  const { settings, edits, needs } = emission;
  if (!settings.commonjs || !settings.defaultImportFallback) return;
  for (const module of wholeModules(emission).map(withWrappers)) {
    const helper = helperFor(module);
    if (!helper) continue;
    needs.add(`helper ${helper}`);
    // Without the parentheses, `new ns.default()` would construct the helper.
    const isConstructed =
      ts.findAncestor(module.parent, (each) => !ts.isPropertyAccessExpression(each))?.kind ===
      Kind.NewExpression;
    edits.insert(edits.startOf(module), Rank.Inner, `${isConstructed ? "(" : ""}${helper}(`);
    edits.insert(module.end, Rank.Complete, isConstructed ? "))" : ")");
  }
}

/**
 * The uses of `import * as ns`, each `await import()`, and the uses of a variable that holds one.
 */
function wholeModules({ draft, surroundings }: Emission): TS.Node[] {
  const { references, awaits } = draft.analysis;
  const modules: TS.Node[] = references
    .filter(
      ({ node, declaration }) => !declaration && surroundings.bindings.get(node.text)?.isNamespace,
    )
    .map(({ node }) => node);
  for (const node of awaits) {
    const call = ts.isAwaitExpression(node) && unwrap(node.expression);
    if (!call || !ts.isCallExpression(call) || call.expression.kind !== Kind.ImportKeyword)
      continue;
    modules.push(node);
    const { parent } = withWrappers(node);
    if (!ts.isVariableDeclaration(parent) || !ts.isIdentifier(parent.name)) continue;
    const { text } = parent.name;
    const uses = references.filter((each) => each.node.text === text);
    // Two variables of one name, in two blocks, may each hold a module.
    const block = parent.parent.parent.parent;
    const inBlock = uses.filter(
      (each) => each.node.pos >= parent.end && each.node.end <= block.end,
    );
    if (inBlock.every((each) => each.declaration === inBlock[0]!.declaration))
      modules.push(...inBlock.map((each) => each.node));
  }
  return [...new Set(modules)];
}

/** Undefined unless `default` is read directly from the module. */
function helperFor(module: TS.Node): string | undefined {
  const { parent } = module;
  if (ts.isPropertyAccessExpression(parent)) {
    return parent.name.text === "default" && !isAssigned(parent) ? DEFAULT_OR_MODULE : undefined;
  }
  if (!ts.isVariableDeclaration(parent) || !ts.isObjectBindingPattern(parent.name))
    return undefined;
  const { elements } = parent.name;
  const isDefault = ({ propertyName }: TS.BindingElement): boolean =>
    !!propertyName && ts.isIdentifier(propertyName) && propertyName.text === "default";
  if (!elements.some(isDefault)) return undefined;
  return elements.length === 1 ? DEFAULT_OR_MODULE : "__importStar";
}
