// Works out a unit's surroundings from its facts, without parsing it.
import type { Need } from "../codegen/body.js";
import type { Binding, Surroundings } from "../codegen/surroundings.js";
import { firstName, wordsIn } from "../syntax/expressions.js";
import type { Call, Facts } from "../syntax/facts.js";
import { keyOf } from "../syntax/top-level.js";
import type { Unit } from "../syntax/unit.js";
import { bindingOf, type Environment, findScope, locationsOf, type Names } from "./environment.js";
import type { ModuleScope } from "./module-scope.js";

export interface FileNames extends Names {
  /** The file's JSX pragmas, as one comment each. */
  pragmas: string;
}

export function surroundingsOf(
  { shape, scope }: Unit,
  facts: Facts,
  environment: Environment | undefined,
  names: FileNames,
): Surroundings {
  const { module } = names;
  const summaries = summariesFor(facts, environment, module);
  const before = facts.hasJsx ? names.pragmas + summaries.before : summaries.before;
  const { after, mentioned } = summaries;
  const jsxNames = facts.hasJsx ? jsxNamesOf(names) : NONE;
  const isPlain = mentioned.length + jsxNames.length === 0;

  let key = "";
  const bindings = new Map<string, Binding>();
  for (const name of isPlain ? facts.free : [...facts.free, ...mentioned, ...jsxNames]) {
    const binding = bindingOf(name, environment, module);
    if (!binding) continue;
    bindings.set(name, binding);
    const { intrinsic, text } = binding;
    const exportedAs =
      binding.exportedAs && facts.assigned.includes(name) ? binding.exportedAs : undefined;
    const isErased = binding.typeOnly && facts.topLevel?.defaultSource === name;
    if (intrinsic || text || exportedAs || isErased) {
      key += `${name}=${intrinsic},${text},${isErased},${JSON.stringify(exportedAs)};`;
    }
  }

  const locations = new Map<Call, number[]>();
  facts.calls.forEach((call, index) => {
    const positions = locationsOf(call, environment, names);
    if (positions.length === 0) return;
    locations.set(call, positions);
    key += `${index}(${positions.join()});`;
  });

  const keepsExport = !module.settings.commonjs && (scope === undefined || scope.kind === "module");
  if (!keepsExport && shape.stub.startsWith("export ")) key += "local;";
  if (before || after) key += `${before}\0${after}`;
  return { bindings, locations, before, after, jsxNames, keepsExport, key };
}

const NONE: never[] = [];

/** The imports among the names that a body uses. */
export function importsAmong(uses: string[], { bindings }: Surroundings): Need[] {
  const imports = bindings.size === 0 ? NONE : uses.filter((name) => bindings.get(name)?.imported);
  return imports.length === 0 ? NONE : imports.map((name): Need => `import ${name}`);
}

/** The variables that a classic JSX factory may be reached through. */
function jsxNamesOf({ module, pragmas }: FileNames): string[] {
  const { jsxFactory, jsxFragmentFactory, reactNamespace = "React" } = module.settings.lowering;
  const configured = [jsxFactory, jsxFragmentFactory, reactNamespace].flatMap((path) =>
    path ? firstName(path) : [],
  );
  return [...configured, ...wordsIn(pragmas)];
}

/** The declarations that a lowering will look up, with those that they name in turn. */
function summariesFor(
  { mentions, topLevel }: Facts,
  environment: Environment | undefined,
  module: ModuleScope,
): { before: string; after: string; mentioned: string[] } {
  if (mentions.length === 0) return { before: "", after: "", mentioned: NONE };
  const summaries: string[] = [];
  let after = "";
  const seen = new Set<string>();
  const visit = (name: string): void => {
    if (seen.has(name)) return;
    seen.add(name);
    const local = findScope(
      environment,
      (scope) => scope.summaries?.has(name) || scope.names?.has(name),
    );
    let summary = local ? (local.scope.summaries?.get(name) ?? "") : importSummary(name, module);
    if (!local) {
      const statements = module.summarizers.get(name) ?? [];
      // Statements are told apart by what they declare, so a twin parsed again finds its place.
      const own = statements.findIndex((each) => topLevel && keyOf(each) === keyOf(topLevel));
      // Declarations merge only if all are exported or none is.
      const isExported = own >= 0 && !module.settings.commonjs && topLevel!.exports.length > 0;
      const prefix = isExported ? "export " : "";
      const texts = statements.map(({ scope }) => prefix + scope.summaries!.get(name)!);
      if (own >= 0 && topLevel!.role !== "using") after += texts.slice(own + 1).join("");
      summary += (own < 0 ? texts : texts.slice(0, own)).join("");
    }
    // A constant must be declared before the enum that folds it.
    wordsIn(summary).forEach(visit);
    summaries.push(summary);
  };
  mentions.forEach(visit);
  return { before: summaries.join(""), after, mentioned: [...seen] };
}

function importSummary(local: string, module: ModuleScope): string {
  const imported = module.settings.dialect.metadata && module.imports.get(local);
  if (!imported || imported.name === "*") return "";
  const type = module.ask(["metadata", imported.specifier, imported.name]);
  if (type === "class")
    return imported.typeOnly ? `type ${local} = () => void;\n` : `declare class ${local} {}\n`;
  return type || imported.typeOnly ? `type ${local} = ${type || "object"};\n` : "";
}
