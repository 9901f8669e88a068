// Works out a unit's surroundings from its facts, without parsing it.
import type { Need } from "../codegen/body.js";
import type { Binding, Surroundings } from "../codegen/surroundings.js";
import { firstName, wordsIn } from "../syntax/parsing/expressions.js";
import type { Call, Facts } from "../syntax/units/facts.js";
import type { Unit } from "../syntax/units/unit.js";
import {
  bindingOf,
  type Environment,
  isLentBy,
  locationsOf,
  memberPositions,
  type Names,
} from "./environment.js";
import { summariesFor } from "./mentions.js";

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
  let hasUnreachable = false;
  const bindings = new Map<string, Binding>();
  for (const name of isPlain ? facts.free : [...facts.free, ...mentioned, ...jsxNames]) {
    const binding = bindingOf(name, environment, module);
    if (!binding) continue;
    bindings.set(name, binding);
    const { intrinsic, text, unreachable } = binding;
    if (unreachable) key += `unreachable ${unreachable.join()};`;
    if (binding.isNamespace) key += `* as ${name};`;
    hasUnreachable ||= !!unreachable;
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

  const methods = known(
    facts.methods,
    (name) => module.ask(["method", name]),
    (answer, name) => {
      key += `.${name}(${answer});`;
      return answer.split(";").map((list) => list.split(",").map(Number));
    },
  );
  const paths = known(
    facts.specifiers,
    (each) => module.pathOf(each),
    (path, specifier) => {
      key += `${JSON.stringify([specifier, path])};`;
      return path;
    },
  );
  const members = known(
    facts.members,
    (each) => memberPositions(each, environment, names).join(),
    (answer, member) => {
      key += `member ${facts.members.indexOf(member)}(${answer});`;
      return answer.split(",").map(Number);
    },
  );

  const keepsExport = !module.settings.commonjs && (scope === undefined || scope.kind === "module");
  if (!keepsExport && shape.stub.startsWith("export ")) key += "local;";
  if (before || after) key += `${before}\0${after}`;
  const unlent =
    facts.borrowed.length === 0
      ? NONE
      : facts.borrowed.filter((what) => !isLentBy(environment, what, module));
  if (unlent.length > 0) key += `unlent ${unlent.join()};`;
  if (!isStrict(names)) key += "sloppy;";
  return {
    bindings,
    hasUnreachable,
    locations,
    methods,
    members,
    paths,
    before,
    after,
    jsxNames,
    keepsExport,
    unlent,
    isStrict: isStrict(names),
    key,
  };
}

export function isStrict({ module }: Names): boolean {
  return module.settings.isStrict || module.isModule;
}

const NONE: never[] = [];
const EMPTY = new Map<never, never>();

/** The items that have an answer, each with what `read` makes of it. Most units have none. */
function known<Item, Value>(
  items: Item[],
  ask: (item: Item) => string,
  read: (answer: string, item: Item) => Value,
): ReadonlyMap<Item, Value> {
  let found: Map<Item, Value> | undefined;
  for (const item of items) {
    const answer = ask(item);
    if (answer !== "") (found ??= new Map()).set(item, read(answer, item));
  }
  return found ?? EMPTY;
}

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
