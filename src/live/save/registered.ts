// Finds which of the callbacks that a function has registered are affected by an edit to it. In
//
//   (socket) => { const room = "a"; socket.on("say", () => say(room)); log("connected"); }
//
// the listener depends on the first two statements, and an edit to the third leaves nothing behind.
import type TS from "typescript";
import type { Span } from "../../codegen/linking/layout.js";
import { contains, isAssignment } from "../../syntax/parsing/expressions.js";
import { detach } from "../../syntax/text/strings.js";
import { ts } from "../../syntax/parsing/typescript.js";
import {
  calledName,
  isCall,
  isCalledAtOnce,
  isKeepingCall,
  lastNameIn,
  registrationTarget,
  rootOf,
} from "../code/registrations.js";
import { forEachChild, type CodeFunction } from "../code/tree.js";
import type { NamedListener } from "../protocol.js";
import { type FunctionSyntax, syntaxOf } from "./function-syntax.js";
import { localsOf, pathsUsedIn, sourcesOf } from "./locals.js";

/** All that a function registers through one variable. */
export interface Registrations {
  target: string;
  /** The pieces of code that decide what is registered, with the functions in them left out. */
  parts: string[];
  /** The parts that decide whether anything is registered. */
  conditions: string[];
  /** The values that go into it, in the file's code. */
  inputs: Span[];
  /** The ids of the closures that it hands over. */
  closures: number[];
  named: NamedListener[];
  /** Whether it only gives an object methods, as in `context.render = () => …`, and no listener. */
  areMethods: boolean;
  /** The functions that it calls to do the registering, each with the text of the call. */
  callees: { name: string; part: string }[];
}

const isSeparate = (node: TS.Node): boolean => ts.isFunctionLike(node) && !isCalledAtOnce(node);

/** `callees` are the functions which were seen to register something on an argument of theirs. */
export function registrationsIn(
  unit: CodeFunction,
  code: string,
  callees: string[] = [],
): Registrations[] {
  const syntax = unit.registers || callees.length > 0 ? syntaxOf(unit, code) : undefined;
  if (!syntax) return [];
  const byTarget = new Map<string, TS.Node[]>();
  const statements: TS.Node[] = [];
  const isDelegation = (node: TS.Node): node is TS.CallExpression =>
    ts.isCallExpression(node) && callees.includes(calledName(node));
  const note = (node: TS.Node): boolean => {
    if (ts.isExpressionStatement(node))
      statements.push(
        ts.isAwaitExpression(node.expression) ? node.expression.expression : node.expression,
      );
    const target = isDelegation(node)
      ? node.arguments.map(rootOf).find(Boolean)
      : registrationTarget(node);
    if (target !== undefined) byTarget.set(target, [...(byTarget.get(target) ?? []), node]);
    return false;
  };
  contains(syntax.node, note, isSeparate);

  const { shift } = syntax.reading;
  const textOf = (node: TS.Node): string => withoutFunctions(node, syntax);
  return [...byTarget].map(([target, nodes]) => {
    const tests = testsBefore(syntax.node, nodes);
    const deciding = decidingNodes(syntax.node, target, [...nodes, ...tests], statements);
    const ends = new Set(deciding.flatMap(separateFunctionsIn).map(({ end }) => end + shift));
    const closures: number[] = [];
    forEachChild(unit, (child) => {
      if (child.form === "function" && ends.has(child.end)) closures.push(child.identity.id);
    });
    const inputs = deciding.flatMap((node) =>
      nodes.includes(node) && isCall(node) ? [...(node.arguments ?? [])] : node,
    );
    return {
      target,
      parts: deciding.map(textOf),
      conditions: sourcesOf(tests, localsOf(syntax.node)).map(textOf),
      inputs: inputs.map(({ pos, end }) => ({ start: pos + shift, end: end + shift })),
      closures,
      areMethods: nodes.every((node) => isAssignment(node) && !/^on/.test(lastNameIn(node.left))),
      named: nodes.filter(isKeepingCall).flatMap((call) => namedListener(call, code)),
      callees: nodes
        .filter(isDelegation)
        .map((call) => ({ name: calledName(call), part: textOf(call) })),
    };
  });
}

/** The part of the old registrations that an edit affects. Undefined if it affects none. */
export function affectedBy(
  old: Registrations,
  fresh: Registrations | undefined,
): Registrations | undefined {
  const parts = fresh?.parts ?? [];
  if (parts.join("\n") === old.parts.join("\n")) return undefined;
  const lost = old.parts.filter((part) => !parts.includes(part));
  const callees = old.callees.filter(({ part }) => lost.includes(part));
  const hasOnlyLostCalls =
    lost.length > 0 &&
    callees.length === lost.length &&
    parts.every((part) => old.parts.includes(part));
  return hasOnlyLostCalls ? { ...old, closures: [], named: [], callees } : old;
}

/** The tests that decide whether some nodes run. */
function testsBefore(fn: TS.Node, nodes: TS.Node[]): TS.Node[] {
  const last = Math.max(...nodes.map(({ end }) => end));
  const tests: TS.Node[] = [];
  const noteTest = (node: TS.Node): boolean => {
    if (!ts.isIfStatement(node) && !ts.isForOfStatement(node)) return false;
    const isAround = nodes.some(({ pos, end }) => node.pos <= pos && end <= node.end);
    if (isAround || (node.end < last && contains(node, ts.isReturnStatement, ts.isFunctionLike)))
      tests.push(node.expression);
    return false;
  };
  contains(fn, noteTest, isSeparate);
  return tests;
}

/** Some nodes, with all that flows into them. */
function decidingNodes(
  fn: TS.FunctionLikeDeclaration,
  target: string,
  nodes: TS.Node[],
  statements: TS.Node[],
): TS.Node[] {
  const locals = localsOf(fn);
  // `addRoutes(server)` may register more, though it has never run.
  const passing = statements.filter(
    (node) =>
      isCall(node) &&
      rootOf(node) !== "console" &&
      node.arguments?.some((each) => ts.isIdentifier(each) && each.text === target),
  );
  const sources = sourcesOf([...nodes, ...passing], locals);
  const used = new Set(sources.flatMap(pathsUsedIn).map(([name]) => name!));
  const changes = statements.filter((node) => {
    const root = rootOf(isAssignment(node) ? node.left : node);
    return used.has(root) && !!locals.get(root)?.length;
  });
  return sourcesOf([...sources, ...changes], locals).sort((a, b) => a.pos - b.pos);
}

/** The outermost functions in a node that are not called at once, in order. */
function separateFunctionsIn(node: TS.Node): TS.Node[] {
  if (isSeparate(node)) return [node];
  const found: TS.Node[] = [];
  const note = (each: TS.Node): boolean => {
    if (isSeparate(each)) found.push(each);
    return false;
  };
  contains(node, note, isSeparate);
  return found.sort((a, b) => a.pos - b.pos);
}

function withoutFunctions(node: TS.Node, { reading }: FunctionSyntax): string {
  let [text, position] = ["", node.pos];
  for (const { pos, end } of separateFunctionsIn(node)) {
    text += reading.text.slice(position, pos);
    position = end;
  }
  return (text + reading.text.slice(position, node.end)).trim();
}

/** For `on("a", f)` and `on(NAME, this.f.bind(this))`. */
function namedListener({ arguments: given }: TS.CallExpression, code: string): NamedListener[] {
  const [first, last] = [given[0]!, given.at(-1)!];
  const isBound = ts.isCallExpression(last) && calledName(last) === "bind";
  const name = lastNameIn(
    isBound ? ((last.expression as TS.PropertyAccessExpression).expression ?? last) : last,
  );
  const declared = new RegExp(`\\b${lastNameIn(first).replaceAll("$", "\\$")} = (["'])(.*?)\\1;`);
  const key = ts.isStringLiteralLike(first)
    ? first.text
    : lastNameIn(first) && declared.exec(code)?.[2];
  return name && key && first !== last ? [{ key: detach(key), name: detach(name) }] : [];
}
