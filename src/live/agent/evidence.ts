// Looks into the program's data for what old code has stored or registered. It calls none of the
// program's code, except a getter on the path to a result store.
import { types } from "node:util";
import type { NamedListener, ResultStore } from "../protocol.js";
import { apply, getOwnPropertyDescriptor, getPrototypeOf, items, ownKeys } from "./builtins.js";
import { instancesOf } from "./heap.js";
import type { LiveModule } from "./module.js";
import { unitOf } from "./sources.js";

const { get: getEntry } = Map.prototype;

function isInspectable(value: unknown): value is object {
  return typeof value === "object" && value !== null && !types.isProxy(value);
}

function dataAt(holder: unknown, key: string | symbol): unknown {
  return isInspectable(holder) ? getOwnPropertyDescriptor(holder, key)?.value : undefined;
}

/** The results that a store holds. Undefined for a kind of store whose entries cannot be listed. */
function resultsIn(value: unknown, isKeyed: boolean): unknown[] | undefined {
  if (value === undefined || value === null || value === false) return [];
  if (!isKeyed) return [value];
  if (types.isMap(value) || types.isSet(value)) return [...value.values()];
  if (!isInspectable(value)) return undefined;
  if (Array.isArray(value)) return value.slice();
  const prototype = getPrototypeOf(value);
  const isPlain = prototype === null || prototype === Object.prototype;
  return isPlain ? ownKeys(value).map((key) => dataAt(value, key)) : undefined;
}

/** One inspection of the program's data. The program must not run while an instance is in use. */
export class Evidence {
  readonly #moduleOf: (key: string) => LiveModule;
  readonly #instances: Map<object, object[]> = new Map();

  constructor(moduleOf: (key: string) => LiveModule) {
    this.#moduleOf = moduleOf;
  }

  /** Undefined if the agent cannot read the store. */
  resultsIn({ reader, isKeyed }: ResultStore): unknown[] | undefined {
    if (!reader) return undefined;
    try {
      const module = this.#moduleOf(reader.key);
      const read = module.run(reader) as (self: unknown) => unknown;
      const type = module.classScopes[reader.classScope!]?.value;
      const holders = reader.of === "instance" ? this.#instancesOf(type!.prototype) : [type];
      const all = holders.map((holder) => resultsIn(read(holder), isKeyed));
      return all.includes(undefined) ? undefined : all.flat();
    } catch {
      return undefined;
    }
  }

  /** `units` are as `UnitId.join()` gives them. */
  hasClosureOf(units: string[]): boolean {
    if (units.length === 0) return false;
    return this.#instancesOf(Function.prototype).some((each) =>
      units.includes(unitOf(each)?.join() ?? ""),
    );
  }

  /** Whether an emitter, a map or a table of handlers has one of these functions under its key. */
  hasListener(listeners: NamedListener[]): boolean {
    if (listeners.length === 0) return false;
    for (const holder of items(this.#instancesOf(Object.prototype))) {
      for (const { key, name } of items(listeners)) {
        const entry = types.isMap(holder)
          ? apply(getEntry, holder, [key])
          : dataAt(dataAt(holder, "_events"), key);
        // A function that is right under its key in a plain object may only be an export.
        if (isNamed(entry, name) || holdsNamed(entry ?? dataAt(holder, key), name)) return true;
      }
    }
    return false;
  }

  #instancesOf(prototype: object): object[] {
    if (!this.#instances.has(prototype)) this.#instances.set(prototype, instancesOf(prototype));
    return this.#instances.get(prototype)!;
  }
}

function isNamed(value: unknown, name: string): boolean {
  if (typeof value !== "function" || types.isProxy(value)) return false;
  // `once` wraps a listener.
  const listener: unknown = getOwnPropertyDescriptor(value, "listener")?.value;
  const own: unknown = getOwnPropertyDescriptor(value, "name")?.value;
  // In CommonJS, an exported arrow may have no name.
  const matches = own === `bound ${name}` || ((own === name || own === "") && !!unitOf(value));
  return matches || isNamed(listener, name);
}

function holdsNamed(entry: unknown, name: string): boolean {
  if (!isInspectable(entry) || types.isArrayBufferView(entry)) return false;
  const values = types.isSet(entry) ? [...entry] : ownKeys(entry).map((key) => dataAt(entry, key));
  return values.some((value) => isNamed(value, name));
}
