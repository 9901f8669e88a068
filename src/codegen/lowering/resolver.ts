// Answers what TypeScript's transformers ask about a text, such as what a type's metadata is.
// Making a type checker takes longer than transforming a unit, so one checker serves many texts.
// Each text is a module, so none can see another or change its answers.
import type TS from "typescript";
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

const internal = ts as unknown as {
  bindSourceFile(file: TS.SourceFile, options: TS.CompilerOptions): void;
  forEachChildRecursively(root: TS.Node, visit: (node: TS.Node) => "skip" | void): void;
};

let shared: { key: string; checker: Checker; characters: number } | undefined;

/** For when a checker has thrown, and may have been left half way through a type. */
export function forgetChecker(): void {
  shared = undefined;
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
