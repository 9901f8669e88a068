// Checks and prints a change to a module's exports. CommonJS exports are an object, which a patch
// can add to. An ES module's are fixed, so it gets a *proxy module*: a new module with the current
// exports, to which every later import leads. When a module that exports `a` gains `b`:
//
//   import "srcd:real";
//   export { "a" as "a" } from "srcd:real";
//   var _1; export { _1 as "b" };
//   __srcd_agent.module("key").mirror("b", true, (value) => (_1 = value));
//
// In CommonJS the same edit gives `exports["b"] = __srcd_live.added.b;`.
import type { PrintedExport } from "../../codegen/linking/module-printer.js";
import { LIVE } from "../code/printer.js";
import { AGENT, REAL_MODULE } from "../protocol.js";
import { redirect, requireUnread } from "./declarations.js";
import type { PlanDraft } from "./plan-draft.js";
import { mentionsOf } from "./mentions.js";
import { RestartNeeded, type LocatedMessage } from "./restart-needed.js";
import type { ModuleRevision } from "./revision.js";

const quote = JSON.stringify;

/** @throws {RestartNeeded} */
export function checkExports(draft: PlanDraft, revision: ModuleRevision): void {
  const { before, after } = draft;
  const { file, version, comparison, reading } = revision;
  const { path } = file;
  const [was, now] = [before.layoutOf(path), after.layoutOf(path)];
  const own = (exports: PrintedExport[], stars: string[]): string =>
    quote([exports.map((each) => quote(each)).sort(), stars]);
  if (own(before.exportsOf(path), was.stars) === own(after.exportsOf(path), now.stars)) return;

  const [old, fresh] = [new Set(before.namesOf(path)), new Set(after.namesOf(path))];
  const added = [...fresh].filter((name) => !old.has(name));
  const lost = [...old].filter(
    (name) => quote(before.originOf(path, name)) !== quote(after.originOf(path, name)),
  );
  const statementOf = (name: string): (typeof reading.module.statements)[number] | undefined => {
    const local = now.exports.find((each) => each.name === name)?.local;
    return reading.module.statements.find(({ declares }) => declares.includes(local!));
  };
  const remarkOn = (name: string | undefined, what: string): LocatedMessage =>
    comparison.remark(
      name === undefined ? "exports changed" : `export \`${name}\` ${what}`,
      statementOf(name!)?.start ?? Math.max(version.code().indexOf(name ?? "export"), 0),
    );
  if (was.stars.some((star) => !now.stars.includes(star)))
    throw new RestartNeeded(remarkOn(lost[0], "was removed"));

  const isEsm = version.format === "esm";
  const exposing = after.exposing(path, [...added, ...lost, "*"], draft.reachable).files;
  for (const name of lost) {
    const remark = remarkOn(name, fresh.has(name) ? "changed" : "was removed");
    const isForwarded = !!was.exports.find((each) => each.name === name)?.from;
    const uses = mentionsOf(draft, path, { locals: [], names: [name] }, remark);
    const isPassedOn = after.exposing(path, [name], draft.reachable).files.size > 1;
    if (isPassedOn || uses.some(({ isWhole }) => !isWhole) || (!isEsm && isForwarded))
      throw new RestartNeeded(remark);
  }
  for (const name of added) {
    const statement = statementOf(name);
    // A proxy module cannot follow the assignments to a variable of the loaded script.
    const isUnfollowed =
      isEsm &&
      statement?.isMutable &&
      !statement.variables.every((each) => revision.added.has(each));
    const exported = now.exports.find((each) => each.name === name);
    if (isUnfollowed || (exported && !exported.local && !exported.from))
      throw new RestartNeeded(remarkOn(name, "was added"));
  }

  const remark =
    added.length > 0 ? remarkOn(added[0], "was added") : remarkOn(lost[0], "was removed");
  const seen = {
    ...remark,
    message: `${remark.message}, and start-up looked at the module's exports,`,
  };
  // No export is named `*`. It stands for the names of an `export *` from a module that srcd cannot
  // read.
  const mentions = mentionsOf(
    draft,
    path,
    { locals: [], names: [...added, ...lost, "*"] },
    seen,
  ).filter((each) => each.revision !== revision || each.isWhole);
  const isLoadedNow = (each: string): boolean => !draft.run.files.has(each);
  const needsThem = (each: string): boolean =>
    after
      .layoutOf(each)
      .imports.some(({ specifier }) => exposing.has(after.fileOf(each, specifier)!)) &&
    added.some((name) => after.versionOf(each)!.code().includes(name));
  // A module that loads before the patch applies would run without the added exports.
  if ([...draft.reachable].some((each) => isLoadedNow(each) && needsThem(each)))
    throw new RestartNeeded(remark);
  requireUnread(draft, mentions, seen);
  const loaded = [...exposing].filter((each) => !isLoadedNow(each));
  if (loaded.some((each) => after.versionOf(each)!.format !== version.format))
    throw new RestartNeeded(remark);
  if (isEsm) {
    redirect(mentions, seen);
    for (const each of loaded) draft.proxyModules.set(each, 0);
    return;
  }
  for (const each of loaded) {
    const stars = after
      .layoutOf(each)
      .stars.map((star) => `${LIVE}.forwardAll(exports, require(${quote(star)}));`);
    if (stars.length > 0)
      draft.forwards.push({ file: draft.run.files.get(each)!, script: stars.join(" ") });
  }
}

/**
 * Makes the proxy modules that `checkExports` asked for, once it is known which names patches hold.
 */
export function createProxyModules(draft: PlanDraft): void {
  for (const path of draft.proxyModules.keys()) {
    const file = draft.run.files.get(path)!;
    const revision = draft.revisions.get(file);
    const added =
      revision?.extent === "module" ? revision.added : (file.patchState?.added ?? new Set());
    const original = file.loaded.details().layout.exports;
    const { imports, stars } = draft.after.layoutOf(path);
    const lines = draft.after.exportsOf(path).map(({ name, local, from }, index) => {
      if (from) {
        const attributes = imports.find((each) => each.local === local)?.attributes ?? "";
        const clause =
          from.name === "*" ? `* as ${quote(name)}` : `{ ${quote(from.name)} as ${quote(name)} }`;
        return `export ${clause} from ${quote(from.specifier)}${attributes};`;
      }
      const real = added.has(local!)
        ? undefined
        : original.find((each) => !each.from && each.local === local);
      if (real)
        return `export { ${quote(real.name)} as ${quote(name)} } from ${quote(REAL_MODULE)};`;
      const mirror = `${quote(local)}, ${added.has(local!)}, (value) => (_${index} = value)`;
      return `var _${index}; export { _${index} as ${quote(name)} }; ${AGENT}.module(${quote(file.key)}).mirror(${mirror});`;
    });
    const source = [
      `import ${quote(REAL_MODULE)};`,
      ...lines,
      ...stars.map((star) => `export * from ${quote(star)};`),
    ];
    const specifiers = draft.after.versionOf(path)!.loads.map(({ specifier }) => specifier);
    draft.proxyModules.set(path, draft.run.generate(path, source.join("\n"), specifiers).number);
  }
}

/** The script that brings a CommonJS module's `exports` up to date, if that needs one. */
export function exportsScript({
  file,
  version,
  declared,
  added,
}: ModuleRevision): string | undefined {
  const { exports, helpers } = version.details().layout;
  const old = file.version.details().layout.exports;
  const known = new Set(old.map((each) => quote(each)));
  const redeclared = declared.flatMap(({ statement }) => statement.declares);
  const valueOf = (local: string): string => (added.has(local) ? `${LIVE}.added.${local}` : local);
  const isVariable = (local: string): boolean =>
    file.patchState!.module.statements.every(
      (each) => !each.declares.includes(local) || each.variables.includes(local),
    );
  const lines = old
    .filter(({ name }) => !exports.some((each) => each.name === name))
    .map(({ name }) => `delete exports[${quote(name)}];`);
  for (const exported of exports) {
    const { name, local, from } = exported;
    if (known.has(quote(exported)) && !redeclared.includes(local!)) continue;
    const target = `exports[${quote(name)}]`;
    if (from?.name === "*") {
      const module = `require(${quote(from.specifier)})`;
      lines.push(
        `${target} = ${"__importStar" in helpers ? `${valueOf("__importStar")}(${module})` : module};`,
      );
    } else if (from) {
      lines.push(
        `${LIVE}.forward(exports, ${quote(name)}, ${valueOf(local!)}, ${quote(from.name)});`,
      );
    } else if (local !== undefined) {
      lines.push(`${target} = ${isVariable(local) ? valueOf(local) : `exports[${quote(local)}]`};`);
    }
  }
  return lines.join(" ") || undefined;
}
