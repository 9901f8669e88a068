// Prints a file's imports and exports as CommonJS. It follows the shapes of `tsc`'s output, which
// Node's detection of named exports and many tools rely on.
//
//   import { a } from "./x.cjs";
//   export function f() { return a(); }
//
//   Object.defineProperty(exports, "__esModule", { value: true });
//   exports.f = f;
//   const _x_efc618d8 = require("./x.cjs");
//   …the body of f…
import { TABLE } from "../../loctable/table.js";
import { firstName } from "../../syntax/parsing/expressions.js";
import type { Alias, From, Link, TopLevel } from "../../syntax/analysis/top-level.js";
import { member, moduleVariable } from "../rewriting/commonjs.js";
import { DEFAULT_OR_MODULE } from "../lowering/emit-helpers.js";
import { jsxVariable } from "../lowering/lower.js";
import {
  emptyWiring,
  type IsUsed,
  type ModuleNames,
  type ModulePrinter,
  type Wiring,
} from "./module-printer.js";
import type { Settings } from "../settings.js";
import { outputSpecifier } from "../rewriting/specifiers.js";

export class CommonJsPrinter implements ModulePrinter {
  readonly helpers: Set<string> = new Set();
  readonly wiring: Wiring = emptyWiring();
  readonly #names: ModuleNames;
  readonly #isUsed: IsUsed;
  readonly #settings: Settings;
  readonly #required: Set<string> = new Set();
  /** Exports that are set later, declared first so that `export *` does not take their names. */
  readonly #declared: Set<string> = new Set();
  #hoisted: string = "";

  constructor(names: ModuleNames, isUsed: IsUsed, settings: Settings) {
    this.#names = names;
    this.#isUsed = isUsed;
    this.#settings = settings;
  }

  table(specifier: string): string {
    return `const ${TABLE} = require(${JSON.stringify(specifier)});\n`;
  }

  jsxImport(imported: string, from: string): string {
    const source = { specifier: from, attributes: "" };
    const value = `${this.#require(source)}.${imported}`;
    return this.#constant(jsxVariable(imported), source, imported, value);
  }

  link(link: Link): string {
    switch (link.kind) {
      case "effect":
        return `${this.#require(link.from, true)};\n`;
      case "import":
        return link.typeOnly ? "" : this.#import(link.names, link.from);
      case "require":
        if (!this.#isUsed(link.local)) return "";
        return this.#whole(link.local, link.from, this.#require(link.from));
      case "alias": {
        if (!this.#isUsed(link.local)) return "";
        const root = firstName(link.path);
        const line = `var ${link.local} = ${this.#valueOf(root) + link.path.slice(root.length)};\n`;
        this.wiring.others.push(line);
        return line + this.#exportsOf(link.local);
      }
      case "export":
        return link.from ? this.#reexport(link.names, link.from) : "";
      case "star": {
        const module = this.#require(link.from);
        const specifier = this.#specifier(link.from);
        if (link.name !== undefined) {
          this.wiring.exports.push({ name: link.name, from: { specifier, name: "*" } });
          return this.#assign(link.name, this.#interop("__importStar", module));
        }
        this.wiring.stars.push(specifier);
        this.helpers.add("__exportStar");
        return `__exportStar(${module}, exports);\n`;
      }
    }
  }

  after({ scope, exports }: TopLevel): string {
    let text = "";
    for (const [local, { kind }] of scope.names ?? []) {
      for (const name of this.#names.exportsOf(local)) {
        this.wiring.exports.push({ name, local });
        if (kind === "function") this.#hoisted += `${member("exports", name)} = ${local};\n`;
        else if (kind === "member" && name === local) this.#declared.add(name);
        else text += this.#assign(name, this.#valueOf(local));
      }
    }
    // A default class has no variable until `export default` is taken off it.
    for (const { local, name, typeOnly } of exports) {
      if (local === "") this.wiring.exports.push({ name });
      else if (!typeOnly && !scope.names?.has(local)) text += this.#export(name, local);
    }
    return text;
  }

  prologue(): string {
    const assigns = this.#names.statements.some(({ role }) => role === "export=");
    const flag = 'Object.defineProperty(exports, "__esModule", { value: true });\n';
    this.#declared.delete("default");
    const declared = [...this.#declared].map((name) => `${member("exports", name)} = void 0;\n`);
    return (this.#names.isModule && !assigns ? flag : "") + declared.join("") + this.#hoisted;
  }

  epilogue(): string {
    return "";
  }

  #valueOf(local: string): string {
    return this.#names.binding(local)?.text ?? local;
  }

  #specifier({ specifier }: From): string {
    return this.#names.pathOf(specifier) || outputSpecifier(specifier, this.#settings);
  }

  #require(from: From, isForEffect: boolean = false): string {
    const specifier = this.#specifier(from);
    this.wiring.loads.push({ specifier, isForEffect, statement: -1 });
    return `require(${JSON.stringify(specifier)})`;
  }

  #interop(helper: string, module: string): string {
    return this.#settings.interop ? this.#call(helper, module) : module;
  }

  /** An object whose `default` is what a default import of the module gives. */
  #withDefault(module: string): string {
    return this.#settings.defaultImportFallback
      ? this.#call(DEFAULT_OR_MODULE, module)
      : this.#interop("__importDefault", module);
  }

  #call(helper: string, module: string): string {
    this.helpers.add(helper);
    return `${helper}(${module})`;
  }

  #export(name: string, local: string): string {
    this.wiring.exports.push({ name, local });
    return this.#assign(name, local);
  }

  #assign(name: string, value: string): string {
    this.#declared.add(name);
    return `${member("exports", name)} = ${value};\n`;
  }

  /** Exports as `name` what `from` exports as `taken`. */
  #getter(name: string, from: From, taken: string): string {
    const local = moduleVariable(from.specifier, taken === "default");
    const value = member(local, taken);
    this.wiring.exports.push({
      name,
      local,
      from: { specifier: this.#specifier(from), name: taken },
    });
    this.#declared.add(name);
    const descriptor = `{ enumerable: true, get: function () { return ${value}; } }`;
    return `Object.defineProperty(exports, ${JSON.stringify(name)}, ${descriptor});\n`;
  }

  #constant(local: string, from: From, name: string, value: string): string {
    this.wiring.imports.push({ local, specifier: this.#specifier(from), name, value });
    return `const ${local} = ${value};\n`;
  }

  /** Declares the source's own name for a whole module. */
  #whole(local: string, from: From, value: string): string {
    return this.#constant(local, from, "*", value) + this.#exportsOf(local);
  }

  #exportsOf(local: string): string {
    return this.#names
      .exportsOf(local)
      .map((name) => this.#export(name, local))
      .join("");
  }

  /** Declares the variable that `name` is read from, unless an earlier line has. */
  #load(from: From, name: string): string {
    const variable = moduleVariable(from.specifier, name === "default");
    if (this.#required.has(variable)) return "";
    this.#required.add(variable);
    const module = this.#require(from);
    const value = name === "default" ? this.#withDefault(module) : module;
    return this.#constant(variable, from, "*", value);
  }

  #import(names: Alias[], from: From): string {
    const kept = names.filter(({ local, typeOnly }) => !typeOnly && this.#isUsed(local));
    if (kept.length === 0) {
      return this.#settings.keepsImports ? `${this.#require(from, names.length === 0)};\n` : "";
    }
    const lines = kept.map(({ local, name }) => {
      if (name === "*") {
        return this.#whole(local, from, this.#interop("__importStar", this.#require(from)));
      }
      const getters = this.#names.exportsOf(local).map((each) => this.#getter(each, from, name));
      return this.#load(from, name) + getters.join("");
    });
    return lines.join("");
  }

  #reexport(names: Alias[], from: From): string {
    return names
      .filter((alias) => !this.#names.isTypeExport(alias, from.specifier))
      .map(({ local, name }) => this.#load(from, local) + this.#getter(name, from, local))
      .join("");
  }
}
