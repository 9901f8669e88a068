// The early errors that lie between top-level statements. They depend only on what each one
// declares, so they are found without reading any code.
import type TS from "typescript";
import { boundIdentifiers } from "../syntax/analysis/declare.js";
import type { Dialect } from "../syntax/parsing/dialect.js";
import { contains } from "../syntax/parsing/expressions.js";
import { parse, type SyntaxProblem } from "../syntax/parsing/parse.js";
import type { TopLevel } from "../syntax/analysis/top-level.js";
import { Kind, ts } from "../syntax/parsing/typescript.js";
import type { Unit } from "../syntax/units/unit.js";
import type { ModuleScope } from "./module-scope.js";

interface Clash {
  statement: number;
  name: string;
  message: string;
}

type Declared = "import" | "lexical" | "class" | "function" | "namespace" | "var";

/** Names that no import may bind. The parser itself refuses the keywords. */
const RESERVED =
  /^(?:arguments|await|eval|implements|interface|let|package|private|protected|public|static|yield)$/;

export function clashesIn(root: Unit, module: ModuleScope): SyntaxProblem[] {
  const clashes = [...declaredTwice(module), ...(module.isEsm ? badExports(module) : [])];
  return clashes.map(({ statement, name, message }) => {
    // A module's children alternate between gaps and statements.
    const index = 2 * statement + 1;
    const { start, end } = rangeOf(name, root.children[index]!, module.settings.dialect);
    return { start: root.starts[index]! + start, end: root.starts[index]! + end, message };
  });
}

function declaredTwice(module: ModuleScope): Clash[] {
  const clashes: Clash[] = [];
  const first = new Map<string, Declared>();
  module.statements.forEach((top, statement) => {
    const declare = (name: string, kind: Declared): void => {
      const earlier = first.get(name);
      if (!earlier) first.set(name, kind);
      else if (!mayShare(earlier, kind, module)) {
        clashes.push({ statement, name, message: `"${name}" is declared twice.` });
      }
      if (kind === "import" && module.isEsm && RESERVED.test(name)) {
        clashes.push({ statement, name, message: `"${name}" cannot be the name of an import.` });
      }
    };
    for (const name of importedBy(top)) {
      // An import with the same name as a declared value is assumed to be a type, and dropped.
      if (module.settings.keepsImports || !module.declarations.has(name)) declare(name, "import");
    }
    top.scope.names?.forEach((_, name) => declare(name, kindOf(name, top)));
  });
  return clashes;
}

function importedBy({ links }: TopLevel): string[] {
  const locals: string[] = [];
  for (const link of links) {
    const names = link.kind === "import" ? link.names : link.kind === "require" ? [link] : [];
    for (const { local, typeOnly } of names) if (!typeOnly) locals.push(local);
  }
  return locals;
}

function kindOf(name: string, top: TopLevel): Declared {
  if (top.lexical.includes(name)) return top.kind === "class" ? "class" : "lexical";
  if (top.scope.names!.get(name)!.kind === "function") return "function";
  return top.namespaces.some(([path]) => path === name) ? "namespace" : "var";
}

function mayShare(earlier: Declared, later: Declared, { isEsm }: ModuleScope): boolean {
  if (later === "namespace" && (earlier === "class" || earlier === "function")) return true;
  return [earlier, later].every(
    (kind) => kind === "var" || kind === "namespace" || (kind === "function" && !isEsm),
  );
}

function badExports(module: ModuleScope): Clash[] {
  const clashes: Clash[] = [];
  /** For each exported name, whether a modifier exports it. */
  const exported = new Map<string, boolean>();
  const isOwnType = (local: string): boolean =>
    !module.imports.has(local) &&
    module.isTypeExport({ local, name: local, typeOnly: false }, undefined);
  module.statements.forEach((top, statement) => {
    const add = (name: string, byModifier: boolean): void => {
      const merges = byModifier && (top.kind === "enum" || kindOfExport(name, top) === "namespace");
      const earlier = exported.get(name);
      if (earlier === undefined) exported.set(name, byModifier);
      else if (!(earlier && merges)) {
        clashes.push({ statement, name, message: `${JSON.stringify(name)} is exported twice.` });
      }
    };
    for (const { name, typeOnly } of top.exports) {
      if (!typeOnly && !(top.defaultSource && isOwnType(top.defaultSource))) add(name, true);
    }
    for (const link of top.links) {
      if (link.kind === "star" && link.name !== undefined) add(link.name, false);
      if (link.kind !== "export") continue;
      for (const { local, name, typeOnly } of link.names) {
        if (typeOnly || (!link.from && (isOwnType(local) || module.imports.get(local)?.typeOnly)))
          continue;
        add(name, false);
        if (link.from || module.declares(local)) continue;
        const message = `${JSON.stringify(local)} is exported, but this file does not declare it.`;
        clashes.push({ statement, name: local, message });
      }
    }
  });
  return clashes;
}

function kindOfExport(name: string, top: TopLevel): Declared | undefined {
  return top.scope.names?.has(name) ? kindOf(name, top) : undefined;
}

/** Where a statement names something. Units keep no positions, so it is parsed again. */
function rangeOf(name: string, unit: Unit, dialect: Dialect): { start: number; end: number } {
  const { file } = parse(unit.slice(0, unit.length), dialect);
  const isName = (node: TS.Node): boolean =>
    node.kind === Kind.DefaultKeyword ? name === "default" : (node as TS.Identifier).text === name;
  let found: TS.Node | undefined = file.statements.flatMap(boundIdentifiers).find(isName);
  // The search runs from the end, so of two in one list it finds the second.
  if (!found) contains(file, (node) => isName(node) && !!(found = node), ts.isFunctionLike);
  return found ? { start: found.getStart(file), end: found.end } : { start: 0, end: unit.length };
}
