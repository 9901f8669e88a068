// Answers what TypeScript's transformers ask about a text, such as what a type's metadata is.
// Making a type checker takes longer than transforming a unit, so one checker serves many texts.
// Each text is a module, so none can see another or change its answers.
import type TS from "typescript";
import { firstName, wordsIn } from "../../syntax/parsing/expressions.js";
import { parse } from "../../syntax/parsing/parse.js";
import { ts } from "../../syntax/parsing/typescript.js";

/** The checker has none of TypeScript's libraries. These are the types in them that decide metadata. */
const LIBRARY = `interface Array<T> { [index: number]: T }
interface ReadonlyArray<T> { readonly [index: number]: T }
type NonNullable<T> = T & {};
type Extract<T, Kept> = T extends Kept ? T : never;
type Exclude<T, Dropped> = T extends Dropped ? never : T;
`;

/**
 * A checker holds on to each tree that it has seen, and gives up on types once it has instantiated
 * millions. So it is replaced after this much.
 */
const MOST = { characters: 100_000, instantiations: 100_000 };

interface EmitResolver {
  [question: string]: (...args: unknown[]) => unknown;
  markLinkedReferences(node: unknown): void;
}

/** TypeScript has these without declaring them, as it does the functions in transformers.ts. */
interface Checker {
  getEmitResolver(file: undefined, token: undefined, skipsDiagnostics: true): EmitResolver;
  getInstantiationCount(): number;
}

/** The checker's names for what a type's name can mean to `emitDecoratorMetadata`. */
export type TypeKind =
  | "Unknown"
  | "TypeWithConstructSignatureAndValue"
  | "TypeWithCallSignature"
  | "Promise"
  | `${"ArrayLike" | "BigIntLike" | "NumberLike" | "StringLike"}Type`
  | `${"Boolean" | "ESSymbol" | "Object" | "VoidNullableOrNever"}Type`;

const internal = ts as unknown as {
  TypeReferenceSerializationKind: Record<number, TypeKind>;
  setParentRecursive(file: TS.SourceFile, incremental: false): void;
  bindSourceFile(file: TS.SourceFile, options: TS.CompilerOptions): void;
  forEachChildRecursively(root: TS.Node, visit: (node: TS.Node) => "skip" | void): void;
};

let shared: { key: string; checker: Checker; characters: number } | undefined;

/** A checker that has thrown may have been left half way through a type, and is not used again. */
export function usingChecker<T>(action: () => T): T {
  try {
    return action();
  } catch (error) {
    shared = undefined;
    throw error;
  }
}

export function parseWithParents(text: string, hasJsx: boolean): TS.SourceFile {
  const { file } = parse(text, { scriptKind: hasJsx ? ts.ScriptKind.TSX : ts.ScriptKind.TS });
  internal.setParentRecursive(file, false);
  return file;
}

/** Makes the function that tells what a dotted name means as a type, given these declarations. */
export function typeKindsOf(
  declarations: string,
  options: TS.CompilerOptions,
): (path: string) => TypeKind {
  const declared = new Set(wordsIn(LIBRARY + declarations));
  let checked: { file: TS.SourceFile; resolver: EmitResolver } | undefined;
  return (path) => {
    if (!declared.has(firstName(path))) return "Unknown";
    return usingChecker(() => {
      if (!checked) {
        const file = parseWithParents(`${declarations}export {};`, false);
        checked = { file, resolver: checkerResolver(file, options) };
      }
      const name = ts.parseIsolatedEntityName(path, options.target!)!;
      internal.setParentRecursive(Object.assign(name, { parent: checked.file }) as never, false);
      const kind = checked.resolver["getTypeReferenceSerializationKind"]!(name, checked.file);
      return internal.TypeReferenceSerializationKind[kind as number]!;
    });
  };
}

/** The transformers for enums and namespaces read the binder's tables without asking. */
export function bind(file: TS.SourceFile, options: TS.CompilerOptions): void {
  internal.bindSourceFile(file, options);
}

/** JSX and most newer syntax need no checker, so one is found only at the first other question. */
export function resolverFor(file: TS.SourceFile, options: TS.CompilerOptions): object {
  const { pragmas } = file as unknown as {
    pragmas: Map<string, { arguments: { factory: string } }>;
  };
  const entity =
    (pragma: string, configured: string | undefined) => (): TS.EntityName | undefined => {
      const name = [pragmas.get(pragma)].flat()[0]?.arguments.factory ?? configured;
      return name === undefined ? undefined : ts.parseIsolatedEntityName(name, options.target!);
    };
  let checked: EmitResolver | undefined;
  const checking = (): EmitResolver => (checked ??= checkerResolver(file, options));
  let areAliasesMarked = false;
  const own: Record<string, unknown> = {
    getJsxFactoryEntity: entity("jsx", options.jsxFactory),
    getJsxFragmentFactoryEntity: entity("jsxfrag", options.jsxFragmentFactory),
    isReferencedAliasDeclaration(...args: unknown[]): unknown {
      if (!areAliasesMarked) markUsedAliases(file, checking());
      areAliasesMarked = true;
      return checking()["isReferencedAliasDeclaration"]!(...args);
    },
  };
  return new Proxy(own, { get: (_, question: string) => own[question] ?? checking()[question] });
}

/** An `import a = b.c` is kept only if some value uses it. */
function markUsedAliases(file: TS.SourceFile, resolver: EmitResolver): void {
  internal.forEachChildRecursively(file, (node) => {
    const isExported = (): boolean =>
      !!(ts.getCombinedModifierFlags(node as TS.Declaration) & ts.ModifierFlags.Export);
    if (ts.isImportEqualsDeclaration(node) && !isExported()) return "skip";
    return resolver.markLinkedReferences(node);
  });
}

function checkerResolver(file: TS.SourceFile, options: TS.CompilerOptions): EmitResolver {
  const key = JSON.stringify(options);
  const isUsable =
    shared?.key === key &&
    shared.characters < MOST.characters &&
    shared.checker.getInstantiationCount() < MOST.instantiations;
  if (!isUsable) shared = { key, checker: createChecker(options), characters: 0 };
  shared!.characters += file.text.length;
  // A program would have set these.
  Object.assign(file, { path: file.fileName, originalFileName: file.fileName, imports: [] });
  bind(file, options);
  return shared!.checker.getEmitResolver(undefined, undefined, true);
}

function createChecker(options: TS.CompilerOptions): Checker {
  const name = "library.d.ts";
  const host: TS.CompilerHost = {
    getSourceFile: (_, language) => ts.createSourceFile(name, LIBRARY, language),
    fileExists: (each) => each === name,
    readFile: () => undefined,
    writeFile: () => {},
    getDefaultLibFileName: () => name,
    getCanonicalFileName: (each) => each,
    getCurrentDirectory: () => "",
    getNewLine: () => "\n",
    useCaseSensitiveFileNames: () => true,
  };
  const alone = { ...options, noCheck: true, noLib: true, noResolve: true, types: [] };
  return ts.createProgram([name], alone, host).getTypeChecker() as unknown as Checker;
}
