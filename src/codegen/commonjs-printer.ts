// Follows `tsc`'s shapes, which Node's detection of named exports and many tools rely on.
import { TABLE } from "../loctable/table.js";
import { firstName } from "../syntax/expressions.js";
import type { Alias, From, Link, TopLevel } from "../syntax/top-level.js";
import { member, moduleVariable } from "./commonjs.js";
import { jsxVariable } from "./lower.js";
import type { IsUsed, ModuleNames, ModulePrinter } from "./module-printer.js";
import type { Settings } from "./settings.js";
import { printSpecifier } from "./specifiers.js";

export class CommonJsPrinter implements ModulePrinter {
  readonly helpers: Set<string> = new Set();
  private readonly names: ModuleNames;
  private readonly isUsed: IsUsed;
  private readonly settings: Settings;
  private readonly required: Set<string> = new Set();
  /** Exports that are set later, declared first so that `export *` does not take their names. */
  private readonly declared: Set<string> = new Set();
  private hoisted: string = "";

  constructor(names: ModuleNames, isUsed: IsUsed, settings: Settings) {
    this.names = names;
    this.isUsed = isUsed;
    this.settings = settings;
  }

  table(specifier: string): string {
    return `const ${TABLE} = require(${JSON.stringify(specifier)});\n`;
  }

  jsxImport(imported: string, from: string): string {
    return `const ${jsxVariable(imported)} = require(${JSON.stringify(from)}).${imported};\n`;
  }

  link(link: Link): string {
    switch (link.kind) {
      case "effect":
        return `${this.require(link.from)};\n`;
      case "import":
        return link.typeOnly ? "" : this.import(link.names, link.from);
      case "require":
        return this.variable(link.local, "const", () => this.require(link.from));
      case "alias": {
        const root = firstName(link.path);
        return this.variable(
          link.local,
          "var",
          () => this.valueOf(root) + link.path.slice(root.length),
        );
      }
      case "export":
        return link.from ? this.reexport(link.names, link.from) : "";
      case "star": {
        const module = this.require(link.from);
        if (link.name !== undefined)
          return this.export(link.name, this.interop("__importStar", module));
        this.helpers.add("__exportStar");
        return `__exportStar(${module}, exports);\n`;
      }
    }
  }

  after({ scope, exports }: TopLevel): string {
    let text = "";
    for (const [local, { kind }] of scope.names ?? []) {
      for (const name of this.names.exportsOf(local)) {
        if (kind === "function") this.hoisted += `${member("exports", name)} = ${local};\n`;
        else if (kind === "member" && name === local) this.declared.add(name);
        else text += this.export(name, this.valueOf(local));
      }
    }
    // A default class has no variable until `export default` is taken off it.
    for (const { local, name, typeOnly } of exports) {
      if (local !== "" && !typeOnly && !scope.names?.has(local)) text += this.export(name, local);
    }
    return text;
  }

  prologue(): string {
    const assigns = this.names.statements.some(({ role }) => role === "export=");
    const flag = 'Object.defineProperty(exports, "__esModule", { value: true });\n';
    this.declared.delete("default");
    const declared = [...this.declared].map((name) => `${member("exports", name)} = void 0;\n`);
    return (this.names.isModule && !assigns ? flag : "") + declared.join("") + this.hoisted;
  }

  epilogue(): string {
    return "";
  }

  private valueOf(local: string): string {
    return this.names.binding(local)?.text ?? local;
  }

  private require({ specifier }: From): string {
    return `require(${printSpecifier(specifier, this.settings)})`;
  }

  private interop(helper: string, module: string): string {
    if (!this.settings.interop) return module;
    this.helpers.add(helper);
    return `${helper}(${module})`;
  }

  private export(name: string, value: string): string {
    this.declared.add(name);
    return `${member("exports", name)} = ${value};\n`;
  }

  private getter(name: string, value: string): string {
    this.declared.add(name);
    const descriptor = `{ enumerable: true, get: function () { return ${value}; } }`;
    return `Object.defineProperty(exports, ${JSON.stringify(name)}, ${descriptor});\n`;
  }

  private variable(local: string, keyword: string, value: () => string): string {
    if (!this.isUsed(local)) return "";
    const exports = this.names.exportsOf(local).map((name) => this.export(name, local));
    return `${keyword} ${local} = ${value()};\n${exports.join("")}`;
  }

  /** Declares the variable that `name` is read from, unless an earlier line has. */
  private load(from: From, name: string): string {
    const variable = moduleVariable(from.specifier, name === "default");
    if (this.required.has(variable)) return "";
    this.required.add(variable);
    const module = this.require(from);
    return `const ${variable} = ${name === "default" ? this.interop("__importDefault", module) : module};\n`;
  }

  private import(names: Alias[], from: From): string {
    const kept = names.filter(({ local, typeOnly }) => !typeOnly && this.isUsed(local));
    if (kept.length === 0) return this.settings.keepsImports ? `${this.require(from)};\n` : "";
    const lines = kept.map(({ local, name }) => {
      if (name === "*")
        return this.variable(local, "const", () =>
          this.interop("__importStar", this.require(from)),
        );
      const getters = this.names
        .exportsOf(local)
        .map((each) => this.getter(each, this.valueOf(local)));
      return this.load(from, name) + getters.join("");
    });
    return lines.join("");
  }

  private reexport(names: Alias[], from: From): string {
    return names
      .filter((alias) => !this.names.isTypeExport(alias, from.specifier))
      .map(({ local, name }) => {
        const value = member(moduleVariable(from.specifier, local === "default"), local);
        return this.load(from, local) + this.getter(name, value);
      })
      .join("");
  }
}
