import { TABLE } from "../loctable/table.js";
import { TABLE_QUERY } from "../project/placement.js";
import type { Format } from "../project/project.js";
import type { Compiled } from "../run/provider.js";
import { changeBetween, growth } from "../syntax/change.js";
import { Rank } from "../codegen/edits.js";
import { ANONYMOUS } from "../syntax/names.js";
import { skipTrivia } from "../syntax/trivia.js";
import { ts } from "../syntax/typescript.js";
import {
  codeOffset,
  type Fn,
  forEachPart,
  type Holder,
  type ModuleCode,
  type Part,
  type Statement,
} from "./code-tree.js";
import { Comparison, Refusal } from "./compare.js";
import { type EarlyError, findEarlyError } from "./early-errors.js";
import { type FilePatch, OPEN_MODULE, PATCH_URL } from "./protocol.js";
import { readFunction, type Reading, readModule } from "./read-code.js";
import { PatchScripts, Script } from "./scripts.js";
import { CAPTURED, LIVE, ShellPrinter, VERSIONS } from "./shells.js";
import type { Version } from "./version.js";

/** New code that has been read, and not yet compared with the old. */
export interface Revision {
  version: Version;
  edit:
    | { path: Holder[]; old: Fn; fn: Fn; reading: Reading }
    | { module: ModuleCode; reading: Reading }
    | undefined;
}

/** A file that a running program has loaded: the code that it was given, kept in step by patches. */
export class LiveFile {
  readonly number: number;
  readonly format: Format;
  /** The script that Node loaded. */
  script: Script | undefined = undefined;
  readonly patches: PatchScripts = new PatchScripts();
  version: Version;
  private module: ModuleCode | undefined = undefined;
  private readonly loaded: Set<string> = new Set();
  private readonly added: Set<string> = new Set();
  /** What the program's table holds, as JSON by site id. */
  private sent: Map<number, string> = new Map();
  /** Id 0 is top-level code. */
  private ids: number = 1;

  constructor(number: number, format: Format, version: Version) {
    this.number = number;
    this.format = format;
    this.version = version;
  }

  /** The file as Node is to run it. Node may ask more than once. */
  load(): Compiled {
    const { module, reading, file } = readModule(this.version.code);
    const comparison = this.comparison();
    if (this.module) {
      comparison.module(this.module, module, this.loaded);
    } else {
      module.identity.current = module;
      module.parts.forEach((part) => comparison.adopt(part));
      for (const { role, keys } of module.statements)
        if (role === "load") keys.forEach((key) => this.loaded.add(key));
    }
    this.module = module;

    const printer = new ShellPrinter(reading, this.number, module);
    printer.addParts(module);
    for (const { role, start, end } of module.statements)
      if (role === "table") printer.edits.replace(start, end, "");
    const names = `${TABLE}, ${LIVE}, ${VERSIONS}`;
    const specifier = JSON.stringify(`./${this.number}${TABLE_QUERY}`);
    const isEsm = this.format === "esm";
    const load = isEsm
      ? `import { ${names} } from ${specifier};`
      : `const { ${names} } = require(${specifier});`;
    const first = file.statements.find(
      (node) => !ts.isExpressionStatement(node) || !ts.isStringLiteral(node.expression),
    );
    const start = first ? skipTrivia(this.version.code, first.pos) : this.version.code.length;
    const open = `${LIVE}.open((__srcd_) => eval(__srcd_)${isEsm ? ", import.meta" : ""});`;
    printer.edits.insert(start, Rank.End, `${load} ${open} `);
    const { text, pieces } = printer.print("", `;${LIVE}.close();\n`);
    this.script = new Script(text, pieces, module);
    const state = `${OPEN_MODULE}(${this.number})`;
    const table = isEsm ? `export const { ${names} } = ${state};` : `module.exports = ${state};`;
    return { format: this.format, code: text, table };
  }

  /** Reads as little of a new version as it can. Nothing changes until `commit`. */
  revise(version: Version): Revision | EarlyError {
    const { code } = version;
    if (code === this.version.code) return { version, edit: undefined };
    const change = changeBetween(this.version.code, code);
    const path: Holder[] = [this.module!];
    const holdsChange = (part: Part): part is Fn =>
      part.kind === "function" && part.start < change.start && change.end <= part.end;
    for (let fn; (fn = path.at(-1)!.parts.find(holdsChange));) path.push(fn);

    const isEsm = this.format === "esm";
    while (path.length > 1) {
      const old = path.pop() as Fn;
      const end = old.end + growth(change);
      const found =
        (code[end - 1] === "}" || /[;,)\]}]/.test(code[end]!)) && readFunction(code, old, end);
      if (!found) continue;
      const { start, end: last } = this.module!.statements.find((each) => each.end >= old.end)!;
      const statement = { start, end: last + growth(change) };
      return findEarlyError(code, [statement], isEsm) ?? { version, edit: { path, old, ...found } };
    }
    const { module, reading } = readModule(code);
    return findEarlyError(code, module.statements, isEsm) ?? { version, edit: { module, reading } };
  }

  /**
   * Takes on a revision, and returns the patch with the functions in it.
   *
   * @throws {Refusal} after which only `version` may be used, since the program must restart.
   */
  commit({ version, edit }: Revision): { patch: FilePatch; functions: Fn[] } {
    const previous = this.version;
    this.version = version;
    const comparison = this.comparison();
    if (edit && "module" in edit) {
      comparison.module(this.module!, edit.module, this.loaded);
      this.module = edit.module;
    } else if (edit) {
      comparison.function(edit.old, edit.fn);
      this.replace(edit.path.at(-1)!, edit.old, edit.fn);
    }
    const { added } = comparison;
    const changed = [...comparison.changed.keys()];
    for (const [fn, old] of comparison.changed) {
      if (fn.isConstructor && fn !== old && fieldsIn(old, previous) !== fieldsIn(fn, version)) {
        throw new Refusal("class fields changed", fn.start);
      }
    }
    for (const { keys } of added) this.added.add(keys[0]!);
    const patch = {
      file: this.number,
      functions: changed.map((fn) => ({
        id: fn.identity.id,
        version: fn.identity.version,
        script: this.patchOf(fn, edit!.reading),
      })),
      added: added.map((statement) => ({
        name: statement.keys[0]!,
        script: this.additionOf(statement, edit!.reading),
      })),
      ...this.table(),
    };
    return { patch, functions: [...changed, ...added.map(({ parts }) => parts[0] as Fn)] };
  }

  /** The entries that the program does not have yet, or all of them. */
  table(whole: boolean = false): Pick<FilePatch, "sites" | "ids"> {
    const sites: FilePatch["sites"] = [];
    const now = new Map<number, string>();
    forEachPart(this.module!, (part) => {
      if (part.kind !== "site") return;
      const fields = this.version.locations[part.index]!;
      now.set(part.id, JSON.stringify(fields));
      if (whole || now.get(part.id) !== this.sent.get(part.id)) sites.push([part.id, fields]);
    });
    for (const id of this.sent.keys()) if (!now.has(id)) sites.push([id, null]);
    this.sent = now;
    return { sites, ids: this.ids };
  }

  nameOf(fn: Fn): string {
    return this.version.locate(fn.start)?.fields.fnName ?? ANONYMOUS;
  }

  /** The plain code of a function, or of the class around it. */
  sourceOf(id: number, ofClass: boolean): string | undefined {
    let wanted: Fn | undefined;
    forEachPart(this.module!, (part) => {
      if (part.kind === "function" && part.identity.id === id) wanted = part;
    });
    if (!wanted) return undefined;
    const { reading } = readModule(this.version.code);
    const [, fn] = [...reading.functions].find(([{ start }]) => start === wanted!.start)!;
    const node = ofClass ? ts.findAncestor(fn, (each) => ts.isClassLike(each))! : fn;
    return this.version.code
      .slice(skipTrivia(this.version.code, node.pos), node.end)
      .replace(/^(?:export (?:default )?|static )/, "");
  }

  private comparison(): Comparison {
    return new Comparison(() => this.ids++);
  }

  /** Puts a function in the place of its older version, and shifts what follows it. */
  private replace(holder: Holder, old: Fn, fn: Fn): void {
    const module = this.module!;
    const grown = fn.end - old.end;
    const shift = (span: { start: number; end: number }): void => {
      if (span.start >= old.end) span.start += grown;
      if (span.end >= old.end) span.end += grown;
    };
    const statement = module.statements.find(({ parts }) => parts.includes(old));
    const ancestors: Fn[] = [];
    const move = (part: Part): void => {
      if (part === old || part.end < old.end) return;
      if (part.kind === "function" && part.start < old.start) ancestors.push(part);
      shift(part);
      if (part.kind === "function") part.parts.forEach(move);
    };
    module.parts.forEach(move);
    [module, ...module.statements].forEach(shift);
    for (const { parts } of statement ? [holder, statement] : [holder])
      parts[parts.indexOf(old)] = fn;
    for (const ancestor of ancestors) fn.free.forEach((name) => ancestor.free.add(name));
  }

  private patchOf(fn: Fn, reading: Reading): string {
    const printer = new ShellPrinter(reading, this.number, fn);
    printer.relocate(fn, this.added);
    printer.addParts(fn);
    // In place, an arrow has the shell's `this`, `super` and `arguments`.
    const asArrow = fn.isArrow || (fn.identity.inPlace && !fn.isGenerator);
    if (asArrow && !fn.isArrow) {
      printer.edits.insert(
        printer.edits.startOf(reading.functions.get(fn)!.body!),
        Rank.End,
        "=> ",
      );
    }
    const head = `${fn.isAsync ? "async " : ""}${asArrow ? "" : `function${fn.isGenerator ? "*" : ""} `}`;
    return fn.identity.inPlace
      ? this.finish(printer, `(${CAPTURED}) => ${head}`, "", fn)
      : this.finish(printer, `(function (${CAPTURED}) { return ${head}`, "; })", fn);
  }

  private additionOf(statement: Statement, reading: Reading): string {
    const printer = new ShellPrinter(reading, this.number, statement);
    printer.relocate(undefined, this.added);
    printer.addParts(statement);
    const fn = statement.parts[0] as Fn;
    return this.finish(printer, "(() => { ", ` return ${statement.keys[0]}; })()`, fn);
  }

  private finish(printer: ShellPrinter, prefix: string, suffix: string, fn: Fn): string {
    const name = `${PATCH_URL}${this.number}:${this.patches.nextNumber}`;
    const { text, pieces } = printer.print(prefix, `${suffix}\n//# sourceURL=${name}`);
    this.patches.add(fn.identity, new Script(text, pieces, fn));
    return text;
  }
}

/** Where fields are lowered, they are the lines of a constructor that come from outside it. */
function fieldsIn(constructor: Fn, version: Version): string {
  const lines = [...constructor.own.matchAll(/(?<=\n\s*)\S.*/g)];
  const isField = ({ index }: RegExpExecArray): boolean =>
    version.locate(codeOffset(constructor, index))?.fields.fnName.endsWith(".constructor") ===
    false;
  return lines.filter(isField).join("\n");
}
