// The scripts that a save sends. They are evaluated away from where their code was written, so each
// is made to find what it could see there. For a closure that uses `count` of the function around it:
//
//   (step) => count + step
//
//   ({ patch(captured) { return (step) => captured.count + step; } }).patch
import { pathToFileURL } from "node:url";
import type TS from "typescript";
import { Rank } from "../../codegen/edits.js";
import type { Span } from "../../codegen/layout.js";
import { isCalled } from "../../codegen/references.js";
import { isAssigned } from "../../syntax/expressions.js";
import { nameOf } from "../../syntax/names.js";
import type { Scope } from "../../syntax/scope.js";
import { ts } from "../../syntax/typescript.js";
import { type FunctionPatch, PATCH_SUFFIX, type Step } from "../protocol.js";
import { reportEnd } from "./async-patch.js";
import type { Ledger, LiveFile } from "./live-file.js";
import { CAPTURED, LIVE, Printer } from "./printer.js";
import type { Reading } from "./read.js";
import { type Printed, Script } from "./script.js";
import { addShells } from "./shells.js";
import {
  type ClassUnit,
  excerptOf,
  type FunctionUnit,
  type Member,
  outwardFrom,
  type Section,
  type Statement,
  type Unit,
} from "./tree.js";
import type { Version } from "./version.js";

export interface Debugging {
  /** Whether a debugger may be looking. */
  isOn: boolean;
  /** The URL of a script's source map. A script takes the place of the last for its `subject`. */
  mapUrl(subject: string, printed: Printed, version: Version): string;
}

const quote = JSON.stringify;

export function stationOf(id: number): string {
  return `${LIVE}.stations[${id}]`;
}

/** For a file whose ledger and version are already the new ones. */
export class PatchPrinter {
  readonly #file: LiveFile;
  readonly #ledger: Ledger;
  readonly #reading: Reading;
  readonly #debugging: Debugging;

  constructor(file: LiveFile, reading: Reading, debugging: Debugging) {
    this.#file = file;
    this.#ledger = file.ledger!;
    this.#reading = reading;
    this.#debugging = debugging;
  }

  function(unit: FunctionUnit): FunctionPatch {
    const { id, version, inPlace } = unit.identity;
    const { station, home } = unit.place;
    const node = this.#reading.functions.get(unit)!;
    const outer = new Set<Scope>();
    for (let scope: Scope | undefined = unit.scope; scope; scope = scope.parent) outer.add(scope);
    const printer = this.#start(unit, station, outer);
    const async = unit.isAsync ? "async " : "";
    const mirrors = this.#debugging.isOn ? mirrorsOf(unit) : "";
    const proto = unit.usesSuper && !inPlace ? this.#proto(station!, home === "static") : "";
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
    return { id, version, inPlace, script, station: station?.identity.id };
  }

  /** Runs a top-level statement, and puts what it declares where the rest of the module looks. */
  declaration(statement: Statement): Step {
    const { module, added } = this.#ledger;
    const { variables, declares } = statement;
    const section = this.#section(module, statement);
    const printer = this.#start(section, undefined, new Set(), variables);
    const targets = variables.map((name) => (added.has(name) ? `${LIVE}.added.${name}` : name));
    const pattern = targets.map((target, index) => `${index}: ${target}`).join(", ");
    const values = `; return [${variables.join(", ")}]; })());`;
    const printed = printer.print(`({ ${pattern} } = (() => { `, values);
    return { script: this.#finish(declares.join(), printed, module, section) };
  }

  member(unit: ClassUnit, member: Member): Step {
    const { id } = unit.identity;
    const section = this.#section(unit, member);
    const printer = this.#start(section, unit, new Set());
    const prefix = `${stationOf(id)}.add(${member.isStatic}, { ${this.#proto(unit, member.isStatic)}`;
    const subject = [id, member.isStatic, member.kind, member.name].join();
    return {
      station: id,
      script: this.#finish(subject, printer.print(prefix, " });"), unit, section),
    };
  }

  #nameOf(unit: FunctionUnit): string {
    const node = this.#reading.functions.get(unit)!;
    // A function that was read alone has lost its head, and only a debugger shows the name.
    if (this.#reading.shift === 0) return nameOf(node)?.split(".").at(-1) ?? "";
    const head = this.#file.version.code().slice(unit.start - unit.head, unit.start);
    return /[\p{ID_Continue}$#]*(?<!\bfunction)(?=\s*$)/u.exec(head)?.[0] ?? "";
  }

  #proto(station: ClassUnit, isStatic: boolean): string {
    return `__proto__: ${stationOf(station.identity.id)}.base(${isStatic}), `;
  }

  #section(holder: Unit, span: Span): Section {
    return excerptOf(this.#file.version.code(), holder, span);
  }

  /** `own` are module-level names that the section declares for itself. */
  #start(
    section: Section,
    station: ClassUnit | undefined,
    outer: Set<Scope>,
    own: string[] = [],
  ): Printer {
    const printer = new Printer(this.#reading, section);
    const { edits } = printer;
    const { added, privates } = this.#ledger;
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
    const id = station?.identity.id;
    for (const node of this.#reading.placed) {
      if (!printer.holds(node)) continue;
      if (!ts.isPrivateIdentifier(node)) edits.replaceNode(node, `${LIVE}.meta`);
      else if (privates.get(id!)?.has(node.text)) {
        replacePrivate(printer, node, `${stationOf(id!)}.key(${quote(node.text)})`);
      }
    }
    addShells(printer, this.#file.key, section, outer);
    return printer;
  }

  #finish(subject: string, printed: Printed, holder: Unit, section: Section): string {
    const { key, version } = this.#file;
    const script = new Script(printed).attach(version.code(), holder, section);
    // V8 ignores a name that has a quotation mark.
    const url = pathToFileURL(this.#file.path).href.replaceAll("'", "%27");
    const name = `${url}.${key}-${this.#ledger.patches.add(subject, script)}${PATCH_SUFFIX}`;
    const map = this.#debugging.mapUrl(`${key} ${subject}`, printed, version);
    return `${printed.text}\n//# sourceURL=${name}\n//# sourceMappingURL=${map}`;
  }
}

/** Whatever the module is, which a patch learns from where it is evaluated. */
function isInStrictCode({ holder }: FunctionUnit): boolean {
  return [...outwardFrom(holder)].some(
    (each) => each.form === "class" || (each.form === "function" && each.saysUseStrict),
  );
}

/** A class cannot gain a private name, so a symbol stands in for it. */
function replacePrivate({ edits }: Printer, node: TS.PrivateIdentifier, key: string): void {
  const { parent } = node;
  if (!ts.isPropertyAccessExpression(parent)) {
    return edits.replaceNode(node, ts.isBinaryExpression(parent) ? key : `[${key}]`);
  }
  edits.replace(parent.questionDotToken?.end ?? parent.expression.end, node.end, `[${key}]`);
}

/** Gives each captured variable a twin that a debugger can show, and keeps that current. */
function mirrorsOf({ captures }: FunctionUnit): string {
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
