// A *class scope* is a class that was defined once, and that lets the agent evaluate code in its
// scope. That is how a patch reaches its private names, and how it gains and loses members.
import {
  deleteProperty,
  getOwnPropertyDescriptor,
  getPrototypeOf,
  items,
  ownKeys,
  textOf,
} from "./builtins.js";
import { currentTask } from "./startup-tasks.js";
import { unitOf } from "./sources.js";
import { observe } from "./wrap.js";

export type Evaluate = (script: string) => unknown;

type Kind = "constructor" | "method" | "get" | "set";

/** The objects whose properties start-up has listed. */
const listed = new WeakSet<object>();
/** False if the built-ins are frozen. Any class may then have been listed. */
let seesListings = true;

/** Methods are not enumerable, so only these functions list them. */
export function observeListings(): void {
  const note = ({ 0: object }: unknown[]): void => {
    if (currentTask() && Object(object) === object) listed.add(object as object);
  };
  observe(Object, "getOwnPropertyNames", note);
  observe(Object, "getOwnPropertyDescriptors", note);
  seesListings = observe(Reflect, "ownKeys", note);
}

export class ClassScope {
  readonly evaluate: Evaluate;
  /** The class. */
  readonly value: { prototype: object };
  readonly #keys: Map<string, symbol> = new Map();

  constructor(value: { prototype: object }, evaluate: Evaluate) {
    this.value = value;
    this.evaluate = evaluate;
  }

  get wasListed(): boolean {
    return !seesListings || listed.has(this.value) || listed.has(this.value.prototype);
  }

  /** What `super` means. */
  base(isStatic: boolean): object | null {
    return getPrototypeOf(this.#home(isStatic));
  }

  /**
   * The functions that a member of this name would hide, leaving out those that all objects have.
   */
  inherited(name: string, isStatic: boolean): unknown[] {
    for (
      let base = this.base(isStatic);
      base && base !== Object.prototype && base !== Function.prototype;
    ) {
      const found = getOwnPropertyDescriptor(base, name);
      if (found) return [found.value, found.get, found.set].filter(Boolean);
      base = getPrototypeOf(base);
    }
    return [];
  }

  /** Whether a base class from a package has code that takes a member of this name from `this`. */
  isNamedByBase(name: string): boolean {
    const pattern = new RegExp(`\\bthis\\.${name.replace(/\W/g, "\\$&")}(?![\\w$])`);
    for (
      let base = getPrototypeOf(this.value);
      typeof base === "function";
      base = getPrototypeOf(base)
    )
      if (!unitOf(base) && pattern.test(textOf(base))) return true;
    return false;
  }

  /** The symbol that stands in for a private name that a patch has added. */
  key(name: string): symbol {
    if (!this.#keys.has(name)) this.#keys.set(name, Symbol(name));
    return this.#keys.get(name)!;
  }

  member(isStatic: boolean, name: string, kind: Kind): unknown {
    if (kind === "constructor") return this.value;
    return getOwnPropertyDescriptor(this.#home(isStatic), name)?.[
      kind === "method" ? "value" : kind
    ];
  }

  /** Adds the only member of `literal`. A getter keeps an existing setter, and the reverse. */
  add(isStatic: boolean, literal: object): void {
    const key = ownKeys(literal)[0]!;
    const { get, set, value } = getOwnPropertyDescriptor(literal, key)!;
    const parts = value ? { value, writable: true } : get ? { get } : { set };
    Object.defineProperty(this.#home(isStatic), key, {
      ...parts,
      enumerable: false,
      configurable: true,
    });
  }

  remove(isStatic: boolean, name: string, kind: Kind): void {
    const home = this.#home(isStatic);
    const key = this.#keys.get(name) ?? name;
    const hasOtherHalf =
      kind !== "method" && getOwnPropertyDescriptor(home, key)?.[kind === "get" ? "set" : "get"];
    if (hasOtherHalf) Object.defineProperty(home, key, { [kind]: undefined });
    else deleteProperty(home, key);
  }

  /** Puts members in the order of the source, as a fresh start would list them. */
  order(isStatic: boolean, names: string[]): void {
    const home = this.#home(isStatic);
    for (const name of new Set(items(names))) {
      const descriptor = getOwnPropertyDescriptor(home, name);
      if (descriptor && deleteProperty(home, name)) Object.defineProperty(home, name, descriptor);
    }
  }

  #home(isStatic: boolean): object {
    return isStatic ? this.value : this.value.prototype;
  }
}
