// Checks a change to a module's imports, and prints the code that loads new ones. A module may be
// loaded late, or left loaded, only if that makes no difference to start-up. For a new `import { a
// } from "./x.js"`, an ES module loads the first of these, and a CommonJS module runs the second:
//
//   export { "a" as a } from "./x.js";
//
//   (() => { require("./x.js"); return { _x_1a2b3c4d: require("./x.js") }; })()
import { isBuiltin } from "node:module";
import type { Layout } from "../../codegen/linking/layout.js";
import type { PrintedImport } from "../../codegen/linking/module-printer.js";
import { isJson } from "../../project/inputs.js";
import { absolute, ancestors, folderOf } from "../../project/paths.js";
import { type Problem, problemAt } from "../../project/problems.js";
import { parseObject, readText } from "../../runtime/node.js";
import type { LiveFile } from "../code/live-file.js";
import type { Version } from "../code/version.js";
import { redirect } from "./declarations.js";
import { type PlanDraft, SaveHasErrors } from "./plan-draft.js";
import type { Graph } from "./graph.js";
import { mentionsOfVariable } from "./mentions.js";
import { importOffset, needRestart } from "./restart-needed.js";
import type { ModuleRevision } from "./revision.js";

const quote = JSON.stringify;

export function importProblem(
  { home, source }: Version,
  specifier: string,
  message: string,
): Problem {
  const found = ['"', "'"]
    .map((mark) => source.indexOf(mark + specifier + mark))
    .find((index) => index >= 0);
  const start = found ?? 0;
  return problemAt("error", message, {
    file: home.path,
    text: source,
    start,
    end: start + specifier.length + 2,
  });
}

function specifiersOf({ loads }: Pick<Layout, "loads">): string[] {
  return [...new Set(loads.map(({ specifier }) => specifier))];
}

/** @throws {RestartNeeded | SaveHasErrors} */
export function checkLoads(draft: PlanDraft, { file, version }: ModuleRevision): void {
  const [was, now] = [file.version, version];
  const about = (what: string, specifier: string): never =>
    needRestart(`the import of ${quote(specifier)} ${what}`, now, importOffset(now, specifier));
  const others = (each: Version): string => each.details().layout.others.join("");
  if (others(was) !== others(now)) needRestart("an `import … =` changed", now, 0);
  const [old, fresh] = [specifiersOf(was), specifiersOf(now)];
  if (old.join("\0") === fresh.join("\0")) return;

  for (const { specifier, isForEffect } of now.loads) {
    if (old.includes(specifier)) continue;
    if (isForEffect) about("was added for its effects", specifier);
    const target = draft.after.fileOf(file.path, specifier);
    if (target === undefined && specifier.startsWith(".")) {
      throw new SaveHasErrors([importProblem(now, specifier, `Cannot find ${quote(specifier)}.`)]);
    }
  }
  for (const { specifier, isForEffect } of was.loads) {
    if (isForEffect && !fresh.includes(specifier)) about("was removed", specifier);
  }
  const common = fresh.filter((specifier) => old.includes(specifier));
  const above = (list: string[], specifier: string): string =>
    list
      .slice(0, list.indexOf(specifier))
      .filter((each) => common.includes(each) && !isBuiltin(each))
      .sort()
      .join();
  for (const { specifier, isForEffect } of now.loads) {
    if (!common.includes(specifier) || above(old, specifier) === above(fresh, specifier)) continue;
    const target = draft.after.targetOf(file.path, specifier);
    if (isForEffect || (target && draft.after.versionOf(target)!.loadable().effects === "some"))
      about("was moved", specifier);
  }

  const loaded = draft.before.reachableFrom(draft.roots);
  for (const specifier of fresh.filter((each) => !old.includes(each))) {
    if (difference(draft.after, file.path, specifier, draft.before, loaded).hasEffects) {
      about("was added, and loading it has effects,", specifier);
    }
  }
  for (const specifier of old.filter((each) => !fresh.includes(each))) {
    const { hasEffects, mayHaveEffects } = difference(
      draft.before,
      file.path,
      specifier,
      draft.after,
      draft.reachable,
    );
    if (hasEffects) about("was removed, and loading it had effects,", specifier);
    if (mayHaveEffects) about("was removed, and loading it may have had effects,", specifier);
  }
}

/**
 * Whether the modules that an import loads in `graph` have effects, leaving out those in `others`
 * and their imports.
 */
function difference(
  graph: Graph,
  importer: string,
  specifier: string,
  otherGraph: Graph,
  others: Set<string>,
): { hasEffects: boolean; mayHaveEffects: boolean } {
  const idOf = (within: Graph, path: string, each: string): string =>
    within.fileOf(path, each) ?? each;
  const shared = new Set(
    [...others].flatMap((path) =>
      specifiersOf(otherGraph.versionOf(path)!).map((each) => idOf(otherGraph, path, each)),
    ),
  );
  const found = { hasEffects: false, mayHaveEffects: false };
  const visit = (path: string, load: { specifier: string; isForEffect: boolean }): void => {
    const id = idOf(graph, path, load.specifier);
    if (shared.has(id) || others.has(id) || isBuiltin(id) || isJson(id)) return;
    shared.add(id);
    const isPackage = id === load.specifier;
    const version = isPackage ? undefined : graph.versionOf(id);
    const effects = version?.loadable().effects;
    found.hasEffects ||= load.isForEffect || effects === "some" || (!isPackage && !version);
    found.mayHaveEffects ||= isPackage ? !isFreeOfEffects(id, path) : effects === "calls";
    for (const each of version?.loads ?? []) visit(id, each);
  };
  visit(importer, { specifier, isForEffect: false });
  return found;
}

/** Trusts `"sideEffects": false` in the package's manifest. */
function isFreeOfEffects(specifier: string, importer: string): boolean {
  const name = specifier.split("/", specifier.startsWith("@") ? 2 : 1).join("/");
  for (const folder of ancestors(folderOf(importer))) {
    const manifest = readText(absolute(folder, "node_modules", name, "package.json"));
    if (manifest !== undefined) return parseObject(manifest)["sideEffects"] === false;
  }
  return false;
}

/** Whether a variable holds a module object that lacks exports which patches have added since. */
export function isBehind(draft: PlanDraft, file: LiveFile, local: string): boolean {
  const { proxyModules } = draft.run;
  const bound = file.patchState?.bound.get(local);
  if (!bound || proxyModules.size + draft.proxyModules.size === 0) return false;
  const { origin } = draft.after.follow(file.path, [local]);
  if (typeof origin !== "object" || !("namespace" in origin)) return false;
  return (
    (draft.proxyModules.get(origin.namespace) ?? proxyModules.get(origin.namespace) ?? 0) >
    bound.epoch
  );
}

/** Works out the variables that a module lacks, and how the program is to load them. */
export function bindImports(draft: PlanDraft, revision: ModuleRevision): void {
  const { file, version, comparison, binds } = revision;
  const { layout } = version.details();
  for (const imported of layout.imports) {
    const { local, specifier } = imported;
    const isNew = quote(file.patchState!.bound.get(local)?.imported) !== quote(imported);
    if (!isNew && !isBehind(draft, file, local)) continue;
    binds.push(imported);
    revision.added.add(local);
    const remark = comparison.remark(
      `the import of ${quote(specifier)} changed`,
      importOffset(version, specifier),
    );
    if (isNew) redirect(mentionsOfVariable(revision, local), remark);
  }
  for (const helper of Object.keys(layout.helpers))
    if (!file.patchState!.helpers.has(helper)) revision.added.add(helper);

  const old = specifiersOf(file.version);
  const specifiers = specifiersOf(version).filter(
    (each) => !old.includes(each) || binds.some(({ specifier }) => specifier === each),
  );
  for (const specifier of specifiers) {
    const wanted = binds.filter((each) => each.specifier === specifier);
    const isUrl = version.format === "esm";
    const source = isUrl
      ? draft.run.generate(file.path, reexports(specifier, wanted), [specifier]).url
      : requires(specifier, wanted, layout);
    draft.imports.push({ key: file.key, source, isUrl, version, specifier });
  }
}

/**
 * The source of a module that is served beside the importer, so that Node resolves, checks and
 * binds the imports as it would there.
 */
function reexports(specifier: string, wanted: PrintedImport[]): string {
  const lines = wanted.map(({ name, local, attributes }) => {
    const clause = name === "*" ? `* as ${local}` : `{ ${quote(name)} as ${local} }`;
    return `export ${clause} from ${quote(specifier)}${attributes};`;
  });
  return lines.join("\n") || `import ${quote(specifier)};`;
}

function requires(specifier: string, wanted: PrintedImport[], { helpers }: Layout): string {
  const values = wanted.map(({ local, value }) => `${local}: ${value}`).join(", ");
  return `(() => { ${Object.values(helpers).join("")} require(${quote(specifier)}); return { ${values} }; })()`;
}
