// Resolves a unit's free names through the scopes of its holders, and then of its module.

import { type Binding, namespaceVariable, selfVariable } from "../codegen/surroundings.js";
import { type Borrowed, isLent } from "../syntax/analysis/borrowed.js";
import { PACKAGE } from "../syntax/analysis/declare.js";
import type { Call, MemberFact } from "../syntax/units/facts.js";
import type { Declaration, Default, Scope } from "../syntax/analysis/scope.js";
import { calleeKey, importedPath } from "./look-up.js";
import type { ModuleScope } from "./module-scope.js";

/** The scopes around a unit: those in its holder's text, and then those around the holder. */
export interface Environment {
  scope: Scope | undefined;
  outer: Environment | undefined;
}

/** What a file's names mean. */
export interface Names {
  module: ModuleScope;
  /** Whether anything in the file assigns this name or dotted path. */
  isAssigned(path: string): boolean;
}

const NONE: never[] = [];

interface Found {
  /** Absent for a member of another block of the same namespace. */
  declaration: Declaration | undefined;
  scope: Scope;
  outer: Environment | undefined;
}

export function findScope(
  environment: Environment | undefined,
  has: (scope: Scope) => boolean | undefined,
): (Environment & { scope: Scope }) | undefined {
  for (; environment; environment = environment.outer) {
    for (let { scope } = environment; scope && scope.kind !== "module"; scope = scope.parent) {
      if (has(scope)) return { scope, outer: environment.outer };
    }
  }
  return undefined;
}

function findLocal(
  name: string,
  environment: Environment | undefined,
  module: ModuleScope,
): Found | undefined {
  const found = findScope(
    environment,
    ({ names, namespace }) =>
      names?.has(name) || (namespace !== undefined && module.namespaceHas(namespace, name)),
  );
  if (!found) return undefined;
  const { scope, outer } = found;
  return { scope, outer, declaration: scope.names?.get(name) };
}

export function bindingOf(
  name: string,
  environment: Environment | undefined,
  module: ModuleScope,
): Binding | undefined {
  const found = findLocal(name, environment, module);
  if (!found) return module.binding(name);
  const { declaration, scope } = found;
  if (declaration?.intrinsic !== undefined) return { intrinsic: declaration.intrinsic };
  if (declaration?.kind === "self") return { text: selfVariable(name) };
  const isMember = scope.namespace !== undefined && (!declaration || declaration.kind === "member");
  return isMember ? { text: `${namespaceVariable(scope.namespace!)}.${name}` } : undefined;
}

/** Whether the code around a unit makes something legal in it. */
export function isLentBy(
  environment: Environment | undefined,
  what: Borrowed,
  { isEsm }: ModuleScope,
): boolean {
  // The scope around a body is its block's, and the next is that of its parameters.
  if (what.startsWith("let ")) return !environment!.scope!.parent!.names?.has(what.slice(4));
  for (; environment; environment = environment.outer) {
    const answer = isLent(what, environment.scope);
    if (answer !== undefined) return answer;
  }
  // CommonJS is the body of a function.
  return what === "arguments" || (!isEsm && ["new.target", "return", "await"].includes(what));
}

/** The positions at which a call's callee is known to take a location. */
export function locationsOf(
  call: Call,
  environment: Environment | undefined,
  names: Names,
): number[] {
  const { name, path, isNew } = call;
  const { module } = names;
  const found = call.declaration
    ? { declaration: call.declaration, outer: environment }
    : findLocal(name, environment, module);
  const declaration = found ? found.declaration : module.declarations.get(name);
  if (declaration?.signatures) {
    const key = calleeKey(path.split(".").slice(1), isNew);
    const around = { scope: declaration.scope, outer: found?.outer };
    return positionsOf(name, key, declaration.signatures.get(key), around, names);
  }
  const imported = declaration || found ? undefined : module.imports.get(name);
  if (!imported || imported.typeOnly || imported.specifier === PACKAGE) return NONE;
  const asked = importedPath(imported.name, path === name ? NONE : path.split(".").slice(1));
  const answer = module.ask([isNew ? "new" : "call", imported.specifier, ...asked]);
  return answer === "" || names.isAssigned(path) ? NONE : answer.split(",").map(Number);
}

/** Which of a declaration's defaults are `callerSrc()`. None if it may have been replaced. */
export function positionsOf(
  name: string,
  key: string,
  defaults: Default[] | undefined,
  environment: Environment | undefined,
  { module, isAssigned }: Names,
): number[] {
  const positions = locationDefaults(defaults ?? NONE, environment, module);
  return positions.length === 0 || isAssigned(name) || isAssigned(name + key) ? NONE : positions;
}

/** The positions at which a function that becomes a member takes a location. */
export function memberPositions(
  member: MemberFact,
  environment: Environment | undefined,
  names: Names,
): number[] {
  const { module } = names;
  if ("defaults" in member) {
    return locationDefaults(member.defaults, { scope: member.scope, outer: environment }, module);
  }
  // A file's surface must depend only on its own text, so an imported function does not count.
  const { name, declaration } = member.call;
  const isOwn =
    declaration || module.declarations.has(name) || findLocal(name, environment, module);
  return isOwn ? locationsOf(member.call, environment, names) : NONE;
}

function locationDefaults(
  defaults: Default[],
  environment: Environment | undefined,
  module: ModuleScope,
): number[] {
  const positions = defaults.filter(({ callee }) => {
    const [root, ...rest] = callee.split(".") as [string, ...string[]];
    const intrinsic = bindingOf(root, environment, module)?.intrinsic;
    return [intrinsic, ...rest].join(".").replace(/^\*\./, "") === "callerSrc";
  });
  return positions.map(({ position }) => position);
}
