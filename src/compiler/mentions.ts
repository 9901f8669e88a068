// The declarations that a lowering will look up, from this file and from others.
import { pathsIn } from "../syntax/parsing/expressions.js";
import type { Facts } from "../syntax/units/facts.js";
import { declarationsKey, type TopLevel } from "../syntax/analysis/top-level.js";
import { type Environment, findScope } from "./environment.js";
import { importedPath } from "./look-up.js";
import type { ModuleScope } from "./module-scope.js";
import { aliasOf, type ImportSummary } from "./summaries.js";

export interface Summaries {
  before: string;
  after: string;
  /** The names that were looked up. */
  mentioned: string[];
}

const NOTHING: Summaries = { before: "", after: "", mentioned: [] };

/**
 * The summaries of the declarations that a unit mentions, and of those that they mention in turn.
 */
export function summariesFor(
  { mentions, topLevel }: Facts,
  environment: Environment | undefined,
  module: ModuleScope,
): Summaries {
  if (mentions.length === 0) return NOTHING;
  let [before, after] = ["", ""];
  const seen = new Set<string>();
  const aliases = new Set<string>();
  const visit = (path: string): void => {
    const names = path.split(".");
    const name = names[0]!;
    const local = findScope(
      environment,
      (scope) => scope.summaries?.has(name) || scope.names?.has(name),
    );
    if (!local) before += importSummary(names, module, aliases);
    if (seen.has(name)) return;
    seen.add(name);
    const [earlier, later] = local
      ? [local.scope.summaries?.get(name) ?? "", ""]
      : topLevelSummaries(name, topLevel, module);
    // A constant must be declared before the enum that folds it.
    pathsIn(earlier).forEach(visit);
    before += earlier;
    after += later;
  };
  mentions.forEach(visit);
  return { before, after, mentioned: [...seen] };
}

/** A name's summaries from the statements above `own`, and from those below it. */
function topLevelSummaries(
  name: string,
  own: TopLevel | undefined,
  module: ModuleScope,
): [string, string] {
  const statements = module.summarizers.get(name) ?? [];
  // A reparsed copy of `own` is found by what it declares, which two statements may have in common.
  const index = statements.includes(own!)
    ? statements.indexOf(own!)
    : statements.findIndex((each) => own && declarationsKey(each) === declarationsKey(own));
  // Declarations merge only if all are exported or none is.
  const isExported = index >= 0 && !module.settings.commonjs && own!.exports.length > 0;
  const texts = statements.map(
    ({ scope }) => (isExported ? "export " : "") + scope.summaries!.get(name)!,
  );
  if (index < 0) return [texts.join(""), ""];
  const later = own!.role === "using" ? [] : texts.slice(index + 1);
  return [texts.slice(0, index).join(""), later.join("")];
}

/** `aliases` are the dotted paths that have been declared so far. */
function importSummary(names: string[], module: ModuleScope, aliases: Set<string>): string {
  const local = names[0]!;
  const imported = module.imports.get(local);
  if (!imported || module.declarations.has(local) || aliases.has(local)) return "";
  const path = importedPath(imported.name, names.slice(1));
  const known = module.ask(["summary", imported.specifier, ...path]);
  if (known === "") {
    if (!imported.typeOnly || imported.name === "*") return "";
    aliases.add(local);
    return `type ${local} = object;\n`;
  }
  const { text, target, members, isType } = JSON.parse(known) as ImportSummary;
  const alias = names.slice(0, names.length - members);
  if (aliases.has(alias.join("."))) return "";
  const space = `__srcd_import${aliases.add(alias.join(".")).size}`;
  const declaration = aliasOf(alias, `${space}.${target}`, isType || imported.typeOnly);
  return `namespace ${space} { ${text} }\n${declaration}`;
}
