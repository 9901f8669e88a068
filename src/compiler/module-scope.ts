import { member, moduleVariable } from "../codegen/rewriting/commonjs.js";
import type { ModuleNames } from "../codegen/linking/module-printer.js";
import type { Settings } from "../codegen/settings.js";
import type { Binding } from "../codegen/surroundings.js";
import { PACKAGE } from "../syntax/analysis/declare.js";
import { firstName } from "../syntax/parsing/expressions.js";
import type { Declaration } from "../syntax/analysis/scope.js";
import type { Alias, Link, TopLevel } from "../syntax/analysis/top-level.js";
import type { Question } from "./surface.js";

export type Ask = (question: Question) => string;

export interface ImportBinding {
  specifier: string;
  /** `*` for the whole module. */
  name: string;
  typeOnly: boolean;
}

function append<T>(map: Map<string, T[]>, key: string, value: T): void {
  const list = map.get(key);
  if (list) list.push(value);
  else map.set(key, [value]);
}

function intrinsicNamed(name: string): Binding {
  return { intrinsic: name, typeOnly: name === "SourceLocation" };
}

/** The names that a file's top-level statements declare between them. It never changes. */
export class ModuleScope implements ModuleNames {
  readonly statements: readonly TopLevel[];
  readonly isModule: boolean;
  /** Whether the output can only be an ES module. A script may be run as CommonJS. */
  readonly isEsm: boolean;
  readonly settings: Settings;
  readonly ask: Ask;
  readonly declarations: Map<string, Declaration> = new Map();
  readonly imports: Map<string, ImportBinding> = new Map();
  /** The statements that have a summary of each name. */
  readonly summarizers: Map<string, TopLevel[]> = new Map();
  readonly #types: Set<string> = new Set();
  readonly #ambient: Set<string> = new Set();
  readonly #unreachable: Map<string, string[]> = new Map();
  /** `import A = B.C`, by `A`. */
  readonly #aliases: Map<string, { path: string; typeOnly: boolean }> = new Map();
  readonly #exported: Map<string, string[]> = new Map();
  readonly #namespaces: Map<string, string[][]> = new Map();
  readonly #bindings: Map<string, Binding | undefined> = new Map();

  constructor(statements: TopLevel[], settings: Settings, ask: Ask) {
    this.statements = statements;
    this.settings = settings;
    this.ask = ask;
    this.isModule = settings.isAlwaysModule || statements.some((top) => top.hasModuleSyntax);
    this.isEsm = this.isModule && !settings.commonjs;
    for (const top of statements) this.#add(top);
  }

  #add(top: TopLevel): void {
    top.scope.names?.forEach((declaration, name) => {
      const earlier = this.declarations.get(name);
      if (!earlier) this.declarations.set(name, declaration);
      else if (!top.namespaces.some(([path]) => path === name)) {
        this.declarations.set(name, { ...earlier, signatures: undefined });
      }
    });
    top.scope.summaries?.forEach((_, name) => append(this.summarizers, name, top));
    for (const name of top.types) this.#types.add(name);
    for (const name of top.ambient) this.#ambient.add(name);
    for (const path of top.unreachable) append(this.#unreachable, firstName(path), path);
    for (const [path, members] of top.namespaces) append(this.#namespaces, path, members);
    for (const alias of top.exports) this.#addExport(alias);
    for (const link of top.links) {
      if (link.kind === "import") {
        const { specifier } = link.from;
        for (const { local, name, typeOnly } of link.names)
          this.imports.set(local, { specifier, name, typeOnly });
      } else if (link.kind === "require") {
        this.imports.set(link.local, {
          specifier: link.from.specifier,
          name: "*",
          typeOnly: link.typeOnly,
        });
      } else if (link.kind === "alias") {
        this.#aliases.set(link.local, link);
      } else if (link.kind === "export" && !link.from) {
        for (const alias of link.names) this.#addExport(alias);
      }
    }
  }

  #addExport({ local, name, typeOnly }: Alias): void {
    if (!typeOnly && !this.exportsOf(local).includes(name)) append(this.#exported, local, name);
  }

  exportsOf(local: string): string[] {
    return this.#exported.get(local) ?? [];
  }

  pathOf(specifier: string): string {
    const isAsked = this.settings.rewritesPaths && specifier !== PACKAGE;
    return isAsked ? this.ask(["path", specifier]) : "";
  }

  /** Whether the name is declared in any way. */
  declares(name: string): boolean {
    return this.#defines(name) || this.#types.has(name) || this.#ambient.has(name);
  }

  #defines(name: string): boolean {
    return this.declarations.has(name) || this.imports.has(name) || this.#aliases.has(name);
  }

  /** Whether any block of a namespace exports this value. */
  namespaceHas(path: string, name: string): boolean {
    return this.#namespaces.get(path)?.some((members) => members.includes(name)) ?? false;
  }

  isTypeExport({ local, typeOnly }: Alias, specifier: string | undefined): boolean {
    if (typeOnly) return true;
    if (specifier === undefined) {
      return !!this.binding(local)?.typeOnly || (this.#ambient.has(local) && !this.#defines(local));
    }
    return specifier === PACKAGE || this.ask(["type", specifier, local]) !== "";
  }

  exportsIntrinsic(link: Link): boolean {
    if (link.kind === "star") return link.from.specifier === PACKAGE;
    if (link.kind !== "export" || (link.from && link.from.specifier !== PACKAGE)) return false;
    return link.names.some(({ local, typeOnly }) => {
      const binding = link.from ? intrinsicNamed(local) : this.binding(local);
      return !typeOnly && binding?.intrinsic !== undefined && !binding.typeOnly;
    });
  }

  binding(name: string): Binding | undefined {
    let binding = this.#bindings.get(name);
    if (!binding && !this.#bindings.has(name))
      this.#bindings.set(name, (binding = this.#bind(name)));
    return binding;
  }

  #bind(name: string): Binding | undefined {
    const declaration = this.declarations.get(name);
    if (declaration) return this.#bindDeclared(name, declaration);
    const imported = this.imports.get(name);
    if (imported) return this.#bindImported(name, imported);
    const alias = this.#aliases.get(name);
    if (alias) return alias.typeOnly ? { typeOnly: true } : { imported: true };
    const unreachable = this.#unreachable.get(name);
    if (unreachable) return { unreachable };
    return this.#types.has(name) ? { typeOnly: true } : undefined;
  }

  #bindDeclared(name: string, { kind, intrinsic }: Declaration): Binding | undefined {
    if (intrinsic !== undefined) return { intrinsic };
    if (!this.settings.commonjs) return undefined;
    const others = this.exportsOf(name).filter((each) => kind !== "member" || each !== name);
    const exportedAs = others.length > 0 ? others : undefined;
    if (kind === "member") return { text: `exports.${name}`, detached: true, exportedAs };
    return exportedAs && { exportedAs };
  }

  #bindImported(local: string, { specifier, name, typeOnly }: ImportBinding): Binding {
    if (typeOnly) return { typeOnly };
    if (specifier === PACKAGE) return intrinsicNamed(name);
    if (name === "*") {
      return this.settings.defaultImportFallback
        ? { imported: true, isNamespace: true }
        : { imported: true };
    }
    const isPassedOn =
      this.#exported.has(local) || this.statements.some((top) => top.defaultSource === local);
    if (isPassedOn && this.ask(["type", specifier, name])) return { typeOnly: true };
    if (!this.settings.commonjs) return { imported: true };
    const text = member(moduleVariable(specifier, name === "default"), name);
    return { imported: true, text, detached: true };
  }
}
