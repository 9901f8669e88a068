import type { Borrowed } from "../syntax/analysis/borrowed.js";
import type { Call, MemberFact } from "../syntax/units/facts.js";

/** What a name from outside a unit means, where that changes the unit's code or its file's. */
export interface Binding {
  /** The export of `srcd` that it is, or `*` for all of them. */
  intrinsic?: string;
  /** Whether it is imported, so that using it keeps the import. */
  imported?: boolean;
  /** Whether it is an `import * as`. Only set under `defaultImportFallback`. */
  isNamespace?: boolean;
  /** Whether it names only a type. */
  typeOnly?: boolean;
  /** The expression that stands for it, such as `exports.x`. */
  text?: string;
  /** Whether calling `text` must not pass its object as `this`. */
  detached?: boolean;
  /** The CommonJS exports that must follow an assignment to it. */
  exportedAs?: string[];
  /** The paths from it to an ambient `const enum`, which has no object at run time. */
  unreachable?: string[];
}

/** All from outside a unit's own text that shapes its body. */
export interface Surroundings {
  bindings: ReadonlyMap<string, Binding>;
  /** Whether any of the bindings is `unreachable`. */
  hasUnreachable: boolean;
  /** The positions at which each known callee takes a location. */
  locations: ReadonlyMap<Call, number[]>;
  /** For each name that it calls on a value, the lists of positions that some function takes. */
  methods: ReadonlyMap<string, number[][]>;
  /** The positions at which each of its members takes a location. */
  members: ReadonlyMap<MemberFact, number[]>;
  /** Under `rewritePaths`, the path that takes each specifier's place. */
  paths: ReadonlyMap<string, string>;
  /** Pragmas and declarations that a lowering must see before the unit, and after it. */
  before: string;
  after: string;
  /** The variables that JSX in the unit may be compiled to use, now or by a later tool. */
  jsxNames: string[];
  /** False for a function whose `export` is a namespace's, or becomes CommonJS. */
  keepsExport: boolean;
  /** What the unit borrows and nothing around it lends. */
  unlent: Borrowed[];
  isStrict: boolean;
  /** Equal for two surroundings only if they give one unit the same body. */
  key: string;
}

/** The variable through which functions inside a namespace reach its object. */
export function namespaceVariable(path: string): string {
  return `${path.replaceAll(".", "$")}$ns`;
}

/** The variable through which a decorated class's methods reach what the decorators returned. */
export function selfVariable(name: string): string {
  return `${name}$self`;
}
