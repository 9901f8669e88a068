// Works out a file's surface: what other files can learn about its exports.

import type TS from "typescript";
import type { Method } from "../codegen/body.js";
import type { Settings } from "../codegen/settings.js";
import { declareStatement, declareVariables, PACKAGE } from "../syntax/analysis/declare.js";
import { isTypeOnly } from "../syntax/parsing/dialect.js";
import { firstName, pathsIn } from "../syntax/parsing/expressions.js";
import { MAX_LENGTH, TooDeep } from "../syntax/parsing/limits.js";
import { parseMended } from "../syntax/parsing/top-level-await.js";
import { Scope, type Signatures } from "../syntax/analysis/scope.js";
import { type TopLevel, topLevelOf } from "../syntax/analysis/top-level.js";
import { ts } from "../syntax/parsing/typescript.js";
import { type Names, positionsOf } from "./environment.js";
import { ModuleScope } from "./module-scope.js";
import type { Exported, Summarized, Surface } from "./surface.js";

export function surfaceOf({ names, methods }: { names: Names; methods: Method[] }): Surface {
  const { module } = names;
  const exports = new Map<string, Exported>();
  const stars: string[] = [];

  const value = (local: string, signatures: Signatures | undefined): Exported => {
    const locations = [...(signatures ?? [])].map(([key, defaults]): [string, number[]] => [
      key,
      positionsOf(local, key, defaults, undefined, names),
    ]);
    return {
      kind: "value",
      locations: locations.filter(([, each]) => each.length > 0),
      local,
    };
  };
  const local = (name: string, typeOnly: boolean): Exported => {
    const declaration = module.declarations.get(name);
    const imported = declaration ? undefined : module.imports.get(name);
    const isType = typeOnly || (imported ? imported.typeOnly : module.binding(name)?.typeOnly);
    const from = imported && { specifier: imported.specifier, name: imported.name };
    if (isType) return from ? { kind: "type", from } : { kind: "type", local: name };
    return from ? { kind: "forward", ...from } : value(name, declaration?.signatures);
  };
  const add = (name: string, exported: Exported): void => {
    if (exported.kind !== "type" || !exports.has(name)) exports.set(name, exported);
  };

  for (const top of module.statements) {
    for (const alias of top.exports) {
      const name = alias.local || top.defaultSource;
      const isNamed = name !== undefined && !top.defaultSignatures;
      add(alias.name, isNamed ? local(name, false) : value(alias.local, top.defaultSignatures));
    }
    for (const link of top.links) {
      if (link.kind === "star") {
        const { specifier } = link.from;
        if (link.name === undefined) stars.push(specifier);
        else add(link.name, { kind: "forward", specifier, name: "*" });
      }
      if (link.kind !== "export") continue;
      const specifier = link.from?.specifier;
      for (const { local: from, name, typeOnly } of link.names) {
        if (specifier === undefined) add(name, local(from, typeOnly));
        else if (specifier === PACKAGE) add(name, { kind: "type" });
        else if (typeOnly) add(name, { kind: "type", from: { specifier, name: from } });
        else add(name, { kind: "forward", specifier, name: from });
      }
    }
  }
  return {
    exports: [...exports],
    stars,
    methods,
    summaries: summariesOf(module, exports.values()),
  };
}

function summariesOf(module: ModuleScope, exports: Iterable<Exported>): [string, Summarized][] {
  const summaries: [string, Summarized][] = [];
  const names = new Set<string>();
  for (const each of exports) if (each.kind !== "forward" && each.local) names.add(each.local);
  // The loop also takes the names that it adds.
  for (const name of names) {
    const texts = (module.summarizers.get(name) ?? [])
      .filter(({ kind }) => kind !== "function")
      .map(({ scope }) => scope.summaries!.get(name)!);
    const imported = texts.length === 0 ? module.imports.get(name) : undefined;
    if (texts.length === 0 && !imported) continue;
    const mentions = [...new Set(texts.flatMap(pathsIn))].filter((path) => {
      const first = firstName(path);
      return first !== name && (module.summarizers.has(first) || module.imports.has(first));
    });
    for (const path of mentions) names.add(firstName(path));
    const from = imported && { specifier: imported.specifier, name: imported.name };
    summaries.push([name, { texts, mentions, from }]);
  }
  return summaries;
}

/** The surface of a text in which no function takes a location, from its top level alone. */
export function plainSurfaceOf(text: string, settings: Settings): Surface | undefined {
  const file = parseOrNothing(text, settings);
  if (!file) return undefined;
  const statements = file.statements.map((node): TopLevel => {
    const scope = new Scope(undefined, "module");
    declareStatement(node, scope);
    if (ts.isVariableStatement(node) && !isTypeOnly(node)) {
      declareVariables(node.declarationList, scope, node);
    }
    return topLevelOf([node], scope, settings.dialect, file);
  });
  const module = new ModuleScope(statements, settings, () => "");
  return surfaceOf({ names: { module, isAssigned: () => false }, methods: [] });
}

function parseOrNothing(text: string, { dialect }: Settings): TS.SourceFile | undefined {
  try {
    const parsed = text.length > MAX_LENGTH ? undefined : parseMended(text, dialect);
    return parsed?.problem ? undefined : parsed?.file;
  } catch (error) {
    if (error instanceof TooDeep) return undefined;
    throw error;
  }
}
