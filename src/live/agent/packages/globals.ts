// The state that every module in a process shares: globals, the language's built-in objects and
// Node's modules. Changes are found by comparing, since the program could detect traps.
import Module from "node:module";
import { defineProperty, deleteProperty, getOwnPropertyDescriptor, ownKeys } from "../builtins.js";

/** The value of a property that does not exist. */
export const ABSENT: unique symbol = Symbol("absent");

/** Their own properties are watched, and so are those of their prototypes. */
const BUILT_INS =
  "Array BigInt Boolean Buffer Date Error Function Intl JSON Map Math Number Object Promise Reflect Set String Symbol URL console process";
const NODE_MODULES =
  "child_process crypto dns events fs fs/promises http https net os path stream timers tls util zlib";
/** Classes that tools are known to patch. */
const NODE_CLASSES = ["http Server", "http ServerResponse", "http IncomingMessage", "net Socket"];

/** These change by themselves, are checked in another way, or only shape stack traces. */
const IGNORED =
  /^(?:process\.(?:_events\w*|_exiting|_maxListeners|connected|channel|env|exitCode|mainModule|ppid|stdin)|Error\.(?:prepareStackTrace|stackTraceLimit)|module\._(?:cache|pathCache)|console\._\w+|globalThis\.(?:local|session)Storage)$/;

/** A prototype's getters are never called: they need an instance, or give a new value each time. */
const isPrototype = (name: string): boolean => name.endsWith(".prototype");

export interface Slot {
  value: unknown;
  descriptor: PropertyDescriptor | undefined;
}

export class Property {
  /** Such as `Reflect.defineMetadata`. */
  readonly name: string;
  readonly owner: string;
  readonly key: string | symbol;
  /** As a new process has it. */
  original: Slot;
  current: Slot;
  readonly #object: Record<string | symbol, unknown>;
  /** Whether it is one of Node's accessors, which keep their value out of sight. */
  readonly #callsGetter: boolean;

  constructor(owner: string, object: object, key: string | symbol, isOriginal: boolean) {
    this.name = `${owner}.${String(key)}`;
    this.owner = owner;
    this.key = key;
    this.#object = object as Record<string | symbol, unknown>;
    this.#callsGetter = isOriginal && !isPrototype(owner) && isSteady(this.#object, key);
    this.original = this.current = isOriginal
      ? this.#read()
      : { value: ABSENT, descriptor: undefined };
  }

  /** Reads the property again, and returns whether it has changed. */
  refresh(): boolean {
    const { value, descriptor } = this.current;
    try {
      const isPlain = descriptor !== undefined && (this.#callsGetter || "value" in descriptor);
      if (isPlain && this.#object[this.key] === value) return false;
    } catch {
      // It has become an accessor.
    }
    const now = this.#read();
    if (Object.is(now.value, value)) return false;
    this.current = now;
    return true;
  }

  /** Returns whether the property now has the slot's value. */
  set(slot: Slot): boolean {
    const { value, descriptor } = slot;
    if (!descriptor) deleteProperty(this.#object, this.key);
    else defineProperty(this.#object, this.key, descriptor);
    if (descriptor?.set && !Object.is(this.#read().value, value)) this.#object[this.key] = value;
    this.refresh();
    return Object.is(this.current.value, value);
  }

  #read(): Slot {
    const descriptor = getOwnPropertyDescriptor(this.#object, this.key);
    if (!descriptor) return { value: ABSENT, descriptor };
    const value = this.#callsGetter ? this.#object[this.key] : (descriptor.get ?? descriptor.value);
    return { value, descriptor };
  }
}

/**
 * Whether two reads give the same value. Reading also makes Node replace a lazy getter, which would
 * otherwise look like a change later.
 */
function isSteady(object: Record<string | symbol, unknown>, key: string | symbol): boolean {
  try {
    const first = object[key];
    return Object.is(first, object[key]);
  } catch {
    return false;
  }
}

class WatchedObject {
  readonly #name: string;
  readonly #object: object;
  readonly #properties: Property[] = [];
  readonly #known: Set<string | symbol> = new Set();
  #count: number = -1;

  constructor(name: string, object: object) {
    this.#name = name;
    this.#object = object;
    this.#findNew(true);
  }

  collectChanges(changed: Property[]): void {
    const before = changed.length;
    const properties = this.#properties;
    for (let i = 0; i < properties.length; i++)
      if (properties[i]!.refresh()) changed.push(properties[i]!);
    if (changed.length === before && ownKeys(this.#object).length === this.#count) return;
    for (const added of this.#findNew(false)) if (added.refresh()) changed.push(added);
  }

  #findNew(isOriginal: boolean): Property[] {
    const keys = ownKeys(this.#object);
    const added = keys
      .filter((key) => !this.#known.has(key) && this.#known.add(key))
      .filter((key) => !IGNORED.test(`${this.#name}.${String(key)}`))
      .map((key) => new Property(this.#name, this.#object, key, isOriginal));
    this.#properties.push(...added);
    this.#count = keys.length;
    return added;
  }
}

/** The values of the properties that had changed by some moment. */
export type GlobalState = ReadonlyMap<Property, unknown>;

export class Globals {
  /** Every property that has ever differed from its original. */
  readonly changed: Set<Property> = new Set();
  readonly #objects: WatchedObject[];

  constructor() {
    const all = globalThis as unknown as Record<string, object>;
    const builtIn = (name: string): Record<string, object> =>
      process.getBuiltinModule(name) as Record<string, object>;
    const named: [string, object][] = [
      ...BUILT_INS.split(" ").map((name): [string, object] => [name, all[name]!]),
      ...NODE_MODULES.split(" ").map((name): [string, object] => [name, builtIn(name)]),
      ...NODE_CLASSES.map((each) => each.split(" ") as [string, string]).map(
        ([module, name]): [string, object] => [name, builtIn(module)[name]!],
      ),
      ["module", Module],
      ["module._extensions", (Module as unknown as { _extensions: object })._extensions],
      ["argv", process.argv],
      ["globalThis", globalThis],
    ];
    const prototypes = named.flatMap(([name, object]): [string, object][] =>
      typeof object === "function" && object.prototype
        ? [[`${name}.prototype`, object.prototype]]
        : [],
    );
    // Some of Node's getters warn that they are deprecated.
    const { emitWarning } = process;
    process.emitWarning = () => {};
    for (const [name, object] of named)
      for (const key of ownKeys(object))
        if (!IGNORED.test(`${name}.${String(key)}`)) isSteady(object as never, key);
    const others = [...named, ...prototypes].filter(([name]) => name !== "process");
    this.#objects = others.map(([name, object]) => new WatchedObject(name, object));
    process.emitWarning = emitWarning;
    this.#objects.push(new WatchedObject("process", process));
  }

  /** The properties that have changed since the last call. */
  poll(): Property[] {
    const changed: Property[] = [];
    for (let i = 0; i < this.#objects.length; i++) this.#objects[i]!.collectChanges(changed);
    changed.forEach((property) => this.changed.add(property));
    return changed;
  }

  /** As of the last `poll`. */
  state(): GlobalState {
    return new Map([...this.changed].map((property) => [property, property.current.value]));
  }

  /** The properties that, as of the last `poll`, are not as they were in `state`. */
  differencesFrom(state: GlobalState): Property[] {
    const differences: Property[] = [];
    for (const property of this.changed) {
      if (!Object.is(valueIn(state, property), property.current.value)) differences.push(property);
    }
    return differences;
  }

  /** Puts back what a new process has. What cannot be put back counts as original from now on. */
  restore(): void {
    for (const property of this.changed)
      if (!property.set(property.original)) this.changed.delete(property);
  }

  /** The names of the properties that are not as a new process has them. */
  names(): string[] {
    return this.differencesFrom(new Map()).map(({ name }) => name);
  }
}

export function valueIn(state: GlobalState, property: Property): unknown {
  return state.has(property) ? state.get(property) : property.original.value;
}

/** Whether a change to this property can change what any module loads as. */
export const isLoaderHook = ({ name }: Property): boolean =>
  /^module\.(?!_extensions\.)|^module\._extensions\.\.(?:js|json|node)$/.test(name);

/** Tells from a module's text whether it might use the global of this name. */
export function mentionOf(name: string): (source: string) => boolean {
  const [, owner, key] = /^([\w/]+)(?:\.prototype)?\.(?:Symbol\()?(.*?)\)?$/s.exec(name)!;
  if (owner === "module") return (source) => source.includes("extensions");
  if (owner === "argv") return (source) => source.includes("argv");
  if (owner === "globalThis") return (source) => source.includes(key!);
  // `process` and `console` appear in most files, and nearly always with the property beside them.
  if (owner === "process" || owner === "console")
    return (source) => source.includes(`${owner}.${key}`);
  return (source) => source.includes(key!) && source.includes(owner!.replace(/\/.*/, ""));
}

/** Calls `missed` with each global that is looked for and does not exist. Returns how to stop. */
export function observeMissingGlobals(missed: (key: string | symbol) => void): () => void {
  const prototype = Object.getPrototypeOf(globalThis) as object;
  const trap = new Proxy(prototype, {
    get: (target, key, receiver) => (missed(key), Reflect.get(target, key, receiver)),
    has: (target, key) => (missed(key), Reflect.has(target, key)),
  });
  Object.setPrototypeOf(globalThis, trap);
  return () => void Object.setPrototypeOf(globalThis, prototype);
}
