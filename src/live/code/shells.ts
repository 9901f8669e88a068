// Gives each function a first line that compares one number and, once the function has been
// patched, hands over to the patch. Here `live` stands for the module's `LiveModule`:
//
//   (step) => count + step
//
//   (step) => {
//     if (versions[7] !== 0 && live.enter(7, 0))
//       return live.patch(7, { get count() { … }, set count(value) { … } })(step);
//     return count + step;
//   }
//
// A patch must reach the variables of the closure that it stands in for. A direct `eval` in every
// shell would do that, but it slowed zod's parser by 30 to 40%. So a shell passes accessors for
// what it captures, and uses `eval` only if its patches may need something that a module or class
// scope cannot supply, such as `new.target`. That is called evaluating *in place*.
import type TS from "typescript";
import { Rank } from "../../codegen/edits.js";
import { TABLE } from "../../loctable/table.js";
import { unwrap } from "../../syntax/parsing/expressions.js";
import type { Scope } from "../../syntax/analysis/scope.js";
import { Kind, ts } from "../../syntax/parsing/typescript.js";
import { MARK } from "../protocol.js";
import { canMoveParameters, directivesOf, hasParentheses, hasSimpleParameters } from "./heads.js";
import { watchLoops } from "./loops.js";
import { CAPTURED, EVALUATOR, LINK, LIVE, type ScriptPrinter, VERSIONS } from "./printer.js";
import { type CodeClass, forEachChild, type CodeFunction, type Section } from "./tree.js";

const REST = "...__srcd_rest";

/**
 * Gives every function in a section its shell, every class its mark and any class scope, and every
 * site its id. `outer` has the scopes whose variables the section itself gets through `CAPTURED`.
 */
export function addShells(
  printer: ScriptPrinter,
  key: string,
  section: Section,
  outer?: Set<Scope>,
): void {
  const { shift } = printer.reading;
  forEachChild(section, (child) => {
    if (child.form === "function") addShell(printer, key, child, outer);
    else if (child.form === "class") addClassScope(printer, key, child);
    else printer.edits.replace(child.start - shift, child.end - shift, `${TABLE}[${child.id}]`);
  });
  watchLoops(printer);
}

function addClassScope(printer: ScriptPrinter, key: string, unit: CodeClass): void {
  const { id } = unit.identity;
  const { classes, shift } = printer.reading;
  printer.edits.insert(unit.start - shift + "class".length, Rank.End, `${MARK}${key}:${id}*/`);
  if (!unit.hasClassScope) return;
  const { pos } = classes.get(unit)!.members;
  printer.hide(pos, pos, ` static { ${LIVE}.classScope(${id}, this, ${EVALUATOR}); }`);
}

function addShell(
  printer: ScriptPrinter,
  key: string,
  unit: CodeFunction,
  outer?: Set<Scope>,
): void {
  const { edits } = printer;
  const node = printer.reading.functions.get(unit)!;
  const { parameters } = node;
  const body = node.body!;
  const bodyStart = edits.startOf(body);
  const moves =
    !unit.isGenerator && !hasSimpleParameters(node) && canMoveParameters(node, unit.inner);
  const directives = ts.isBlock(body) ? directivesOf(body) : [];
  const takesRest = unit.arity < Infinity && directives.length === 0 && isNamedAtTop(node, unit);
  const names = parameters.map(
    ({ name, dotDotDotToken }, index) =>
      (dotDotDotToken ? "..." : "") +
      (moves ? `__srcd_given${index}` : (name as TS.Identifier).text),
  );
  if (takesRest) names.push(REST);
  noteShell(unit, takesRest ? Infinity : unit.arity);
  const first = firstLine(unit, node, names, outer);
  const mark = `${MARK}${key}:${unit.identity.id}*/`;

  if (moves) {
    const plain = names.map((name, index) =>
      index === unit.length && !name.startsWith("...") ? `${name} = void 0` : name,
    );
    const head = `(${mark}${plain.join(", ")})${unit.isArrow ? " =>" : ""} {${first}let `;
    printer.hide(parameters.pos - 1, parameters.pos, head);
    parameters.forEach((each, index) => moveParameter(printer, each, `__srcd_given${index}`));
    const { end } = parameters.at(-1)!;
    if (ts.isBlock(body)) return edits.replace(end, bodyStart + 1, ";");
    edits.replace(end, bodyStart, "; return (");
    return printer.wrap(parameters.pos, body.end, "", ");}");
  }

  const rest = takesRest
    ? (parameters.length > 0 && !parameters.hasTrailingComma ? ", " : "") + REST
    : "";
  const isBare = !hasParentheses(node, edits.text);
  const start = isBare ? edits.startOf(parameters) : parameters.pos;
  printer.wrap(start, parameters.end, (isBare ? "(" : "") + mark, "", false);
  if (rest || isBare) edits.insert(parameters.end, Rank.Open, rest + (isBare ? ")" : ""));
  if (!ts.isBlock(body)) {
    printer.wrap(bodyStart, body.end, `{${first}`, "}");
    return printer.wrap(bodyStart, body.end, "return ", ";", false);
  }
  const at = directives.at(-1)?.end ?? bodyStart + 1;
  printer.hide(at, at, first);
}

/**
 * Whether an arrow is a top-level variable's value. A patch may give such an arrow more parameters,
 * and arrows have no `arguments`, so its shell takes a rest parameter.
 */
function isNamedAtTop(node: TS.Node, { holder }: CodeFunction): boolean {
  return holder.form === "module" && node.parent.kind === Kind.VariableDeclaration;
}

/** Defaults and patterns move below the first line, so that only the latest version's ever run. */
function moveParameter(
  printer: ScriptPrinter,
  parameter: TS.ParameterDeclaration,
  given: string,
): void {
  const { edits } = printer;
  const { name, initializer, dotDotDotToken } = parameter;
  if (dotDotDotToken) edits.replaceNode(dotDotDotToken, "");
  if (!initializer) return edits.insert(name.end, Rank.End, ` = ${given}`);
  const value = unwrap(initializer);
  if (ts.isFunctionLike(value) || ts.isClassLike(value)) {
    // A destructuring default names an anonymous function after its variable, which `?:` would not.
    printer.wrap(edits.startOf(name), initializer.end, "{ 0: ", ` } = { 0: ${given} }`);
  } else {
    edits.replace(name.end, initializer.pos, ` = ${given} !== void 0 ? ${given} :`);
  }
}

/**
 * The check that each call makes, and the hand-over to a patch. A function that cannot be patched
 * gets the check alone, so that its calls are seen. In a generator it runs at the first `next()`.
 *
 * It runs in every call of live code: after a change, run `npm run bench -- overhead`.
 * test/live/patches.test.ts calls a shell of every form.
 */
function firstLine(
  unit: CodeFunction,
  node: TS.Node,
  parameters: string[],
  outer?: Set<Scope>,
): string {
  const { id, version, inPlace } = unit.identity;
  // A declaration can be called before its module has run, in a cycle of imports. `LIVE` is
  // undefined there until `versions` has been evaluated, so nothing may use it sooner.
  const isHoisted = node.kind === Kind.FunctionDeclaration && node.parent.kind === Kind.SourceFile;
  const versions = isHoisted ? `(${VERSIONS} ?? ${LINK}())` : VERSIONS;
  const isPatched = `${versions}[${id}] !== ${version} && ${LIVE}.enter(${id}, ${version})`;
  if (!unit.isPatchable) return `${isPatched}; `;

  let accessors = "";
  for (const name of unit.captures) {
    const variable = outer?.has(unit.scope.lookUp(name)!.scope) ? `${CAPTURED}.${name}` : name;
    accessors += `get ${name}() { return ${variable}; }, set ${name}(__srcd_) { ${variable} = __srcd_; }, `;
  }
  const passesThis = unit.isArrow && unit.usesThis;
  const captured = `{ ${accessors}}`;
  const given = passesThis ? `, ${captured}, this` : accessors ? `, ${captured}` : "";
  const patch = inPlace
    ? `eval(${LIVE}.script(${id}))(${captured})`
    : `${LIVE}.patch(${id}${given})`;
  // In place, `this` may not exist yet, and an arrow shares it anyway.
  const self = inPlace && !unit.isGenerator ? "0" : "this";
  const call = unit.isArrow
    ? patch + argumentsOf(parameters)
    : `${patch}.apply(${self}, arguments)`;
  const result = unit.isGenerator
    ? `yield* ${call}`
    : unit.isAsync
      ? `${LIVE}.beginCall(${id}).result(${call})`
      : call;
  return `if (${isPatched}) return ${result}; `;
}

/**
 * Passes on an arrow's parameters. A spread would call the array iterator, which may be replaced.
 */
function argumentsOf(parameters: string[]): string {
  const last = parameters.at(-1);
  if (!last?.startsWith("...")) return `(${parameters.join(", ")})`;
  return `.apply(0, [${parameters.slice(0, -1).join(", ")}].concat(${last.slice("...".length)}))`;
}

/** A patch can count only on what every shell of its function provides. */
function noteShell(unit: CodeFunction, arity: number): void {
  const { identity, captures, isArrow, isAsync, isGenerator, isPatchable } = unit;
  const passesThis = !isArrow || unit.usesThis || identity.inPlace;
  const earlier = identity.shells;
  const hides = identity.inPlace ? (earlier?.hides ?? new Set<string>()) : undefined;
  for (let scope: Scope | undefined = unit.inner; hides && scope?.parent; scope = scope.parent) {
    for (const name of scope.names?.keys() ?? []) hides.add(name);
  }
  identity.shells = !earlier
    ? { captures, arity, isArrow, isAsync, isGenerator, isPatchable, passesThis, hides }
    : {
        ...earlier,
        captures: new Set([...captures].filter((name) => earlier.captures.has(name))),
        arity: Math.min(arity, earlier.arity),
        isAsync: isAsync || earlier.isAsync,
        isPatchable: isPatchable && earlier.isPatchable,
        passesThis: passesThis && earlier.passesThis,
      };
}
