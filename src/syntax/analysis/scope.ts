import type TS from "typescript";
import { detach } from "../text/strings.js";
import { hasModifier, isDecorated } from "../parsing/dialect.js";
import { dottedPath, firstName, unwrap } from "../parsing/expressions.js";
import { Kind, ts } from "../parsing/typescript.js";

/** A parameter whose default is a call without arguments, which may turn out to be `callerSrc`. */
export interface Default {
  position: number;
  callee: string;
}

/** Keyed by what follows the declared name: `""` for a call, `new`, or `.method`. */
export type Signatures = Map<string, Default[]>;

export interface Declaration {
  /**
   * - `member`: a variable that a namespace or a module exports.
   * - `self`: the name of a class with legacy decorators, in its members. It means the decorated one.
   */
  kind: "variable" | "function" | "member" | "self";
  scope: Scope;
  signatures: Signatures | undefined;
  /** The export that it takes from `require("srcd")`, or `*`. */
  intrinsic: string | undefined;
}

/** What each function other than an arrow allows or forbids, whatever code is around it. */
export type Lent = "super" | "super()" | "new.target" | "arguments";

/** A block or function in one unit's own text. The chain ends at the edge of the unit. */
export class Scope {
  readonly parent: Scope | undefined;
  readonly kind: "module" | "function" | "block";
  names: Map<string, Declaration> | undefined = undefined;
  /** Declarations as TypeScript's transformers need to see them from another unit. */
  summaries: Map<string, string> | undefined = undefined;
  /** The dotted name of the namespace whose body this is. */
  namespace: string | undefined = undefined;
  /** Set on the parameters' scope of each function but an arrow. */
  lends: Lent[] | undefined = undefined;

  constructor(parent: Scope | undefined, kind: Scope["kind"]) {
    this.parent = parent;
    this.kind = kind;
  }

  /** The class's name, if this is the scope that declares it as `self`. */
  get selfName(): string | undefined {
    const [first] = this.names ?? [];
    return first?.[1].kind === "self" ? first[0] : undefined;
  }

  declare(name: string, kind: Declaration["kind"], signatures?: Signatures): Declaration {
    this.names ??= new Map();
    const earlier = this.names.get(name);
    if (earlier) {
      // Declared twice, as sloppy JavaScript allows: which one a call reaches is not known here.
      earlier.signatures = undefined;
      return earlier;
    }
    const declaration = { kind, scope: this, signatures, intrinsic: undefined };
    this.names.set(detach(name), declaration);
    return declaration;
  }

  summarize(name: string, summary: string): void {
    this.summaries ??= new Map();
    this.summaries.set(detach(name), detach(`${this.summaries.get(name) ?? ""}${summary}\n`));
  }

  /** Module-level names are not found, since other statements also decide what they mean. */
  lookUp(name: string): Declaration | undefined {
    if (this.kind === "module") return undefined;
    return this.names?.get(name) ?? this.parent?.lookUp(name);
  }

  /** Where a `var` in this scope lands. */
  hoistTarget(): Scope {
    return this.kind === "block" && this.parent ? this.parent.hoistTarget() : this;
  }
}

export function boundNames(name: TS.BindingName): string[] {
  if (ts.isIdentifier(name)) return [name.text];
  return name.elements.flatMap((each) => (ts.isBindingElement(each) ? boundNames(each.name) : []));
}

export function isThisParameter({ name }: TS.ParameterDeclaration): boolean {
  return ts.isIdentifier(name) && name.text === "this";
}

export function defaultsOf({ parameters }: TS.SignatureDeclaration): Default[] {
  const defaults: Default[] = [];
  parameters.forEach(({ initializer }, index) => {
    const call = initializer && unwrap(initializer);
    if (!call || !ts.isCallExpression(call) || call.arguments.length > 0) return;
    const callee = dottedPath(call.expression);
    if (callee === undefined) return;
    if (parameters.some(({ name }) => boundNames(name).includes(firstName(callee)))) return;
    const position = isThisParameter(parameters[0]!) ? index - 1 : index;
    defaults.push({ position, callee: detach(callee) });
  });
  return defaults;
}

/** The ways to call a function or class that have such defaults, if there are any. */
export function signaturesOf(value: TS.Node): Signatures | undefined {
  let signatures: Signatures | undefined;
  const add = (key: string, callee: TS.FunctionLikeDeclaration): void => {
    const defaults = callee.body ? defaultsOf(callee) : [];
    if (defaults.length > 0) (signatures ??= new Map()).set(detach(key), defaults);
  };
  const node = unwrap(value);
  if (ts.isFunctionDeclaration(node) || ts.isFunctionExpression(node) || ts.isArrowFunction(node)) {
    add("", node);
  } else if (ts.isMethodDeclaration(node) && !isDecorated(node)) {
    // Only a private method is declared as a name. Nothing can replace one.
    add("", node);
  } else if (ts.isClassLike(node) && !isDecorated(node)) {
    // A decorator may put another function in the place of the one that it decorates.
    for (const member of node.members) {
      if (ts.isConstructorDeclaration(member)) add("new", member);
      if (!ts.isMethodDeclaration(member) || !ts.isIdentifier(member.name)) continue;
      if (hasModifier(member, Kind.StaticKeyword) && !isDecorated(member)) {
        add(`.${member.name.text}`, member);
      }
    }
  }
  return signatures;
}
