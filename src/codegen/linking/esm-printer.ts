// Prints a file's imports and exports as an ES module, without types and unused names. In a file
// that uses `a` and `src()`:
//
//   import { a, b, type T } from "./x.js";
//   import { src } from "srcd";
//
//   import __srcd from "./main.srcd.js";
//   import { a } from "./x.js";

import { TABLE } from "../../loctable/table.js";
import { ts } from "../../syntax/parsing/typescript.js";
import type { Alias, From, Link, TopLevel } from "../../syntax/analysis/top-level.js";
import { isIdentifierName, member, moduleVariable } from "../rewriting/commonjs.js";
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
import { asUrl } from "../rewriting/url.js";

function exportName(name: string): string {
  return isIdentifierName(name) ? name : JSON.stringify(name);
}

function renamed(from: string, to: string): string {
  return from === to ? exportName(from) : `${exportName(from)} as ${exportName(to)}`;
}

export class EsmPrinter implements ModulePrinter {
  readonly helpers: Set<string> = new Set();
  readonly wiring: Wiring = emptyWiring();
  readonly #names: ModuleNames;
  readonly #isUsed: IsUsed;
  readonly #settings: Settings;
  #hasModuleSyntax: boolean = false;
  #needsRequire: boolean = false;

  constructor(names: ModuleNames, isUsed: IsUsed, settings: Settings) {
    this.#names = names;
    this.#isUsed = isUsed;
    this.#settings = settings;
  }

  table(specifier: string): string {
    return this.#line(`import ${TABLE} from ${JSON.stringify(specifier)}`);
  }

  jsxImport(imported: string, from: string): string {
    const local = jsxVariable(imported);
    const source = { specifier: from, attributes: "" };
    this.wiring.imports.push({
      local,
      specifier: this.#specifier(source),
      name: imported,
      attributes: "",
    });
    return this.#line(`import { ${imported} as ${local} } from ${this.#from(source)}`);
  }

  link(link: Link): string {
    switch (link.kind) {
      case "effect":
        return this.#line(`import ${this.#from(link.from, true)}`);
      case "import":
        return this.#import(link);
      case "require": {
        if (!this.#isUsed(link.local)) return "";
        this.#needsRequire = this.#settings.createsRequire;
        const require = this.#needsRequire ? "__require" : "require";
        const { specifier: written } = link.from;
        const specifier = this.#names.pathOf(written) || outputSpecifier(written, this.#settings);
        this.wiring.loads.push({ specifier, isForEffect: false, statement: -1 });
        return this.#other(`const ${link.local} = ${require}(${JSON.stringify(specifier)});\n`);
      }
      case "alias":
        return this.#isUsed(link.local) ? this.#other(`var ${link.local} = ${link.path};\n`) : "";
      case "export":
        return this.#export(link.names, link.from);
      case "star":
        return this.#star(link.name, link.from);
    }
  }

  after({ exports, defaultSource: copies }: TopLevel): string {
    for (const { local, name, typeOnly } of exports) {
      if (!typeOnly) this.wiring.exports.push({ name, local: local || undefined, copies });
    }
    return "";
  }

  prologue(): string {
    if (!this.#needsRequire) return "";
    const load = this.#line('import { createRequire as __createRequire } from "node:module"');
    return `${load}const __require = __createRequire(import.meta.url);\n`;
  }

  epilogue(): string {
    const exports = this.#names.statements.some((top) =>
      top.exports.some(({ typeOnly }) => !typeOnly),
    );
    const assigns = this.#names.statements.some(({ role }) => role === "export=");
    // Without any import or export, the output would no longer be a module.
    return this.#names.isModule && !this.#hasModuleSyntax && !exports && !assigns
      ? "export {};\n"
      : "";
  }

  #line(declaration: string): string {
    this.#hasModuleSyntax = true;
    return `${declaration};\n`;
  }

  #other(line: string): string {
    this.wiring.others.push(line);
    return line;
  }

  #specifier({ specifier }: From): string {
    return asUrl(this.#names.pathOf(specifier)) || outputSpecifier(specifier, this.#settings);
  }

  #isJson({ specifier, attributes }: From): boolean {
    // Another `type` asks for the file's text, or bytes.
    if (attributes !== "" && !attributes.includes("json")) return false;
    return this.#names.pathOf(specifier).endsWith(".json");
  }

  #attributes(from: From): string {
    return this.#isJson(from) ? ' with { type: "json" }' : from.attributes;
  }

  /** Node gives a JSON module only a default export, so any other name is read from that. */
  #fromJson(local: string, name: string, from: From): string {
    const data = moduleVariable(from.specifier, true);
    let load = "";
    if (!this.wiring.imports.some((each) => each.local === data)) {
      const [specifier, attributes] = [this.#specifier(from), this.#attributes(from)];
      this.wiring.imports.push({ local: data, specifier, name: "default", attributes });
      load = this.#line(`import ${data} from ${this.#from(from)}`);
    }
    const whole = `Object.assign({}, ${data}, { default: ${data} })`;
    const value = name === "*" ? whole : name === "default" ? data : member(data, name);
    return load + this.#other(`const ${local} = ${value};\n`);
  }

  #reexportJson({ local: taken, name }: Omit<Alias, "typeOnly">, from: From): string {
    const local = moduleVariable(`${from.specifier} ${name}`, false);
    this.wiring.exports.push({ name, local });
    return this.#fromJson(local, taken, from) + this.#line(`export { ${renamed(local, name)} }`);
  }

  #from(from: From, isForEffect: boolean = false): string {
    const specifier = this.#specifier(from);
    this.wiring.loads.push({ specifier, isForEffect, statement: -1 });
    return JSON.stringify(specifier) + this.#attributes(from);
  }

  #import({ names, from, typeOnly, deferred }: Link & { kind: "import" }): string {
    const kept = names.filter((alias) => !alias.typeOnly && this.#isUsed(alias.local));
    if (typeOnly || (kept.length === 0 && !this.#settings.keepsImports)) return "";
    if (kept.some(({ name }) => name !== "default") && this.#isJson(from)) {
      return kept.map(({ local, name }) => this.#fromJson(local, name, from)).join("");
    }
    const clauses: string[] = [];
    const listed: string[] = [];
    const attributes = this.#attributes(from);
    for (const { name, local } of kept) {
      this.wiring.imports.push({ local, specifier: this.#specifier(from), name, attributes });
      if (name === "*") clauses.push(`* as ${local}`);
      else if (name === "default" && clauses.length === 0) clauses.push(local);
      else listed.push(renamed(name, local));
    }
    if (listed.length > 0) clauses.push(`{ ${listed.join(", ")} }`);
    const clause = (deferred ? "defer " : "") + (clauses.join(", ") || "{}");
    const line = this.#line(`import ${clause} from ${this.#from(from, names.length === 0)}`);
    return deferred ? this.#other(line) : line;
  }

  #export(names: Alias[], from: From | undefined): string {
    const kept = names.filter((alias) => !this.#names.isTypeExport(alias, from?.specifier));
    if (kept.length === 0 && !(from && this.#settings.keepsImports)) return "";
    if (from && kept.some(({ local }) => local !== "default") && this.#isJson(from)) {
      return kept.map((alias) => this.#reexportJson(alias, from)).join("");
    }
    for (const { local, name } of kept) {
      this.wiring.exports.push(
        from ? { name, from: { specifier: this.#specifier(from), name: local } } : { name, local },
      );
    }
    const list = kept.map(({ local, name }) => renamed(local, name)).join(", ");
    return this.#line(`export { ${list} }${from ? ` from ${this.#from(from)}` : ""}`);
  }

  #star(name: string | undefined, from: From): string {
    const specifier = this.#specifier(from);
    if (name === undefined) {
      this.wiring.stars.push(specifier);
      return this.#line(`export * from ${this.#from(from)}`);
    }
    if (this.#isJson(from)) return this.#reexportJson({ local: "*", name }, from);
    this.wiring.exports.push({ name, from: { specifier, name: "*" } });
    if (this.#settings.dialect.target >= ts.ScriptTarget.ES2020) {
      return this.#line(`export * as ${exportName(name)} from ${this.#from(from)}`);
    }
    const local = moduleVariable(name, false);
    return this.#line(
      `import * as ${local} from ${this.#from(from)}; export { ${renamed(local, name)} }`,
    );
  }
}
