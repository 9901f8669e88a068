// Tracks changes to `process.env`, and what packages read from it while they load early.

import type { EnvChanges } from "../../preloading.js";

/** The original `process.env`, which a program may replace with another object. */
export const realEnv: NodeJS.ProcessEnv = process.env;

let initial: NodeJS.ProcessEnv = {};

/** Call it once srcd's own variables are in place. */
export function rememberEnv(): void {
  initial = { ...realEnv };
}

export function envChanges(env: NodeJS.ProcessEnv): EnvChanges {
  const changes: EnvChanges = {};
  // Each read of `process.env` is a call into Node, so every variable is read only once.
  const now: NodeJS.ProcessEnv = {};
  for (const name in env) {
    const value = (now[name] = env[name]);
    if (value !== undefined && value !== initial[name]) changes[name] = String(value);
  }
  for (const name in initial) if (now[name] === undefined) changes[name] = null;
  return changes;
}

export function withChanges(changes: EnvChanges): NodeJS.ProcessEnv {
  const entries = Object.entries({ ...initial, ...changes });
  return Object.fromEntries(
    entries.filter((entry): entry is [string, string] => entry[1] !== null),
  );
}

/** Makes the process's environment the one that it began with, with `changes` applied. */
export function setEnv(changes: EnvChanges): void {
  const wanted = withChanges(changes);
  for (const name of Object.keys(realEnv)) if (!(name in wanted)) delete realEnv[name];
  for (const [name, value] of Object.entries(wanted))
    if (realEnv[name] !== value) realEnv[name] = value;
}

export interface EnvObserver {
  read(name: string, value: string | undefined): void;
  /**
   * A variable's descriptor was asked for, as `hasOwnProperty` does, and `Object.keys` for every
   * variable.
   */
  describe(name: string, value: string | undefined): void;
  /** The names of all variables were listed. */
  list(names: string[]): void;
  write(name: string, value: string | undefined): void;
}

/**
 * Stands in for `process.env` while packages load early. A package may keep it, so afterwards it
 * passes everything on to the `process.env` that the program had when it reached the package.
 */
export class EnvProxy {
  readonly proxy: NodeJS.ProcessEnv;
  target: NodeJS.ProcessEnv = realEnv;
  observer: EnvObserver | undefined = undefined;

  constructor() {
    const read = (key: string | symbol): string | undefined => {
      const value = this.target[key as string];
      if (typeof key === "string" && typeof value !== "function") this.observer?.read(key, value);
      return value;
    };
    const write = (key: string | symbol, action: () => boolean): boolean => {
      const isDone = action();
      if (typeof key === "string") this.observer?.write(key, this.target[key]);
      return isDone;
    };
    // `util.inspect` shows a proxy's own target, and takes no notice of its traps.
    this.proxy = new Proxy(realEnv, {
      get: (_, key) => read(key),
      has: (_, key) => (read(key), key in this.target),
      getOwnPropertyDescriptor: (_, key) => {
        if (typeof key === "string") this.observer?.describe(key, this.target[key]);
        return Reflect.getOwnPropertyDescriptor(this.target, key);
      },
      ownKeys: () => {
        const names = Object.keys(this.target);
        this.observer?.list(names);
        return names;
      },
      set: (_, key, value) => write(key, () => Reflect.set(this.target, key, value)),
      defineProperty: (_, key, descriptor) =>
        write(key, () => Reflect.defineProperty(this.target, key, descriptor)),
      deleteProperty: (_, key) => write(key, () => Reflect.deleteProperty(this.target, key)),
    });
  }
}
