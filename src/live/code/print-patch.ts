// Prints the scripts that a save sends. A script is evaluated outside the scope where its code was
// written, so its names are rewritten to reach that scope's variables. For a closure that uses
// `count` from the function around it:
//
//   (step) => count + step
//
//   ({ patch(captured) { return (step) => captured.count + step; } }).patch
import type TS from "typescript";
import { fileUrlOf } from "../../project/paths.js";
import { Rank } from "../../codegen/edits.js";
import type { Span } from "../../codegen/linking/layout.js";
import { isCalled } from "../../codegen/rewriting/references.js";
import { isAssigned } from "../../syntax/parsing/expressions.js";
import { nameOf } from "../../syntax/parsing/names.js";
import type { Scope } from "../../syntax/analysis/scope.js";
import { ts } from "../../syntax/parsing/typescript.js";
import { type FunctionPatch, PATCH_SUFFIX, type PatchStep } from "../protocol.js";
import { reportEnd } from "./async-patch.js";
import type { PatchState, LiveFile } from "./live-file.js";
import { CAPTURED, LIVE, ScriptPrinter } from "./printer.js";
import type { ParsedCode } from "./read.js";
import { type Printed, Script } from "./script.js";
import { addShells } from "./shells.js";
import {
  type CodeClass,
  ownTextOf,
  type CodeFunction,
  type ClassMember,
  outwardFrom,
  type Section,
  type Statement,
  type CodeUnit,
} from "./tree.js";
import type { Version } from "./version.js";

export interface Debugging {
  /** Whether a debugger may be looking. */
  isOn: boolean;
  /** The URL of a script's source map. A script replaces the previous script for its `subject`. */
  mapUrl(subject: string, printed: Printed, version: Version): string;
}

const quote = JSON.stringify;

export function classScopeOf(id: number): string {
  return `${LIVE}.classScopes[${id}]`;
}

/** Prints a file's patches. The file's patch state and version must already be the new ones. */
export class PatchPrinter {
  readonly #file: LiveFile;
  readonly #patchState: PatchState;
  readonly #reading: ParsedCode;
  readonly #debugging: Debugging;

  constructor(file: LiveFile, reading: ParsedCode, debugging: Debugging) {
    this.#file = file;
    this.#patchState = file.patchState!;
    this.#reading = reading;
    this.#debugging = debugging;
  }

  function(unit: CodeFunction): FunctionPatch {
    const { id, version, inPlace } = unit.identity;
    const { classScope, home } = unit.place;
    const node = this.#reading.functions.get(unit)!;
    const outer = new Set<Scope>();
    for (let scope: Scope | undefined = unit.scope; scope; scope = scope.parent) outer.add(scope);
    const printer = this.#start(unit, classScope, outer);
    const async = unit.isAsync ? "async " : "";
    const mirrors = this.#debugging.isOn ? mirrorsOf(unit) : "";
    const proto = unit.usesSuper && !inPlace ? this.#proto(classScope!, home === "static") : "";
    let [prefix, suffix] = [
      `({ ${proto}patch(${CAPTURED}) { ${mirrors}return ${async}`,
      "; } }).patch",
    ];
    if (inPlace) {
      // In place, an arrow has the shell's `this`, `super` and `arguments`.
      [prefix, suffix] = [
        `(${CAPTURED}) => { ${mirrors}return ${async}${unit.isGenerator ? "function* " : ""}`,
        "; }",
      ];
      if (!unit.isArrow && !unit.isGenerator)
        printer.edits.insert(printer.edits.startOf(node.body!), Rank.End, "=> ");
    } else if (!unit.isArrow) {
      const name = quote(this.#nameOf(unit));
      prefix = `(${CAPTURED}) => { ${mirrors}return { ${proto}${async}${unit.isGenerator ? "*" : ""}${name}`;
      suffix = ` }[${name}]; }`;
    }
    if (unit.isAsync && !unit.isGenerator) reportEnd(printer, node, id);
    if (isInStrictCode(unit)) prefix = `"use strict"; ${prefix}`;
    const script = this.#finish(String(id), printer.print(prefix, suffix), unit, unit);
    return { id, version, inPlace, script, classScope: classScope?.identity.id };
  }

  /** Runs a top-level statement, and puts what it declares where the rest of the module looks. */
  declaration(statement: Statement): PatchStep {
    const { module, added } = this.#patchState;
    const { variables, declares } = statement;
    const section = this.#section(module, statement);
    const printer = this.#start(section, undefined, new Set(), variables);
    const targets = variables.map((name) => (added.has(name) ? `${LIVE}.added.${name}` : name));
    const pattern = targets.map((target, index) => `${index}: ${target}`).join(", ");
    const values = `; return [${variables.join(", ")}]; })());`;
    const printed = printer.print(`({ ${pattern} } = (() => { `, values);
    return { script: this.#finish(declares.join(), printed, module, section) };
  }

  member(unit: CodeClass, member: ClassMember): PatchStep {
    const { id } = unit.identity;
    const section = this.#section(unit, member);
    const printer = this.#start(section, unit, new Set());
    const prefix = `${classScopeOf(id)}.add(${member.isStatic}, { ${this.#proto(unit, member.isStatic)}`;
    const subject = [id, member.isStatic, member.kind, member.name].join();
    return {
      classScope: id,
      script: this.#finish(subject, printer.print(prefix, " });"), unit, section),
    };
  }

  #nameOf(unit: CodeFunction): string {
    const node = this.#reading.functions.get(unit)!;
    // A function that was parsed alone has no name in its syntax tree, so the name is taken from
    // the text.
    if (this.#reading.shift === 0) return nameOf(node)?.split(".").at(-1) ?? "";
    const head = this.#file.version.code().slice(unit.start - unit.head, unit.start);
    return /[\p{ID_Continue}$#]*(?<!\bfunction)(?=\s*$)/u.exec(head)?.[0] ?? "";
  }

  #proto(classScope: CodeClass, isStatic: boolean): string {
    return `__proto__: ${classScopeOf(classScope.identity.id)}.base(${isStatic}), `;
  }

  #section(holder: CodeUnit, span: Span): Section {
    return ownTextOf(this.#file.version.code(), holder, span);
  }

  /** `own` are module-level names that the section declares for itself. */
  #start(
    section: Section,
    classScope: CodeClass | undefined,
    outer: Set<Scope>,
    own: string[] = [],
  ): ScriptPrinter {
    const printer = new ScriptPrinter(this.#reading, section);
    const { edits } = printer;
    const { added, privates } = this.#patchState;
    for (const { node, declaration } of this.#reading.references) {
      const isCaptured = declaration && outer.has(declaration.scope);
      const isAdded = !declaration && added.has(node.text) && !own.includes(node.text);
      if (!(isCaptured || isAdded) || !printer.holds(node)) continue;
      const access = `${isCaptured ? CAPTURED : `${LIVE}.added`}.${node.text}`;
      const { parent } = node;
      const key =
        ts.isShorthandPropertyAssignment(parent) && parent.name === node ? `${node.text}: ` : "";
      edits.replaceNode(
        node,
        key + (isCalled(node) && !isAssigned(node) ? `(0, ${access})` : access),
      );
    }
    const id = classScope?.identity.id;
    for (const node of this.#reading.placed) {
      if (!printer.holds(node)) continue;
      if (!ts.isPrivateIdentifier(node)) edits.replaceNode(node, `${LIVE}.meta`);
      else if (privates.get(id!)?.has(node.text)) {
        replacePrivate(printer, node, `${classScopeOf(id!)}.key(${quote(node.text)})`);
      }
    }
    addShells(printer, this.#file.key, section, outer);
    return printer;
  }

  #finish(subject: string, printed: Printed, holder: CodeUnit, section: Section): string {
    const { key, version } = this.#file;
    const script = new Script(printed).attach(version.code(), holder, section);
    // V8 ignores a name that has a quotation mark.
    const url = fileUrlOf(this.#file.path).replaceAll("'", "%27");
    const name = `${url}.${key}-${this.#patchState.patches.add(subject, script)}${PATCH_SUFFIX}`;
    const map = this.#debugging.mapUrl(`${key} ${subject}`, printed, version);
    return `${printed.text}\n//# sourceURL=${name}\n//# sourceMappingURL=${map}`;
  }
}

/**
 * Whether a class or function around the unit makes it strict. A patch inherits the module's own
 * strictness from where it is evaluated.
 */
function isInStrictCode({ holder }: CodeFunction): boolean {
  return [...outwardFrom(holder)].some(
    (each) => each.form === "class" || (each.form === "function" && each.saysUseStrict),
  );
}

/** A class cannot gain a private name, so a symbol stands in for it. */
function replacePrivate({ edits }: ScriptPrinter, node: TS.PrivateIdentifier, key: string): void {
  const { parent } = node;
  if (!ts.isPropertyAccessExpression(parent)) {
    return edits.replaceNode(node, ts.isBinaryExpression(parent) ? key : `[${key}]`);
  }
  edits.replace(parent.questionDotToken?.end ?? parent.expression.end, node.end, `[${key}]`);
}

/**
 * Declares a local copy of each captured variable for a debugger to show, and keeps the copies
 * current.
 */
function mirrorsOf({ captures }: CodeFunction): string {
  if (captures.size === 0) return "";
  const names = [...captures];
  const accessors = names.map(
    (name) =>
      `get ${name}() { return ${name} = __srcd_real.${name}; }, ` +
      `set ${name}(__srcd_) { ${name} = __srcd_real.${name} = __srcd_; }`,
  );
  const reads = names.map((name) => `try { ${CAPTURED}.${name}; } catch {}`);
  return `let __srcd_real = ${CAPTURED}, ${names.join(", ")}; ${CAPTURED} = { ${accessors.join(", ")} }; ${reads.join(" ")} `;
}
