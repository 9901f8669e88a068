// An edit inside a function parses only the statements that it touches. `npm run fuzz` holds the
// result against a clean build over random edits; these cases name the rules at its edges.
import { expect, test, vi } from "vitest";
import { Splitter } from "../../dist/syntax/units/split.js";
import { compilerFactory, Trial } from "../fuzz/trial.js";

const HEAD = `import { src } from "srcd";\nimport { used } from "./other.js";\n`;

/** `«old|new»` marks the edit. Gives the texts that were split again, and the save's errors. */
function save(marked: string, options = {}) {
  const [before, after] = ["$1", "$2"].map(
    (side) => HEAD + marked.replace(/«(.*?)\|(.*?)»/s, side),
  );
  const create = compilerFactory(options);
  const compiler = create({});
  compiler.update("main.ts", before);
  const whole = vi.spyOn(Splitter.prototype, "function");
  const part = vi.spyOn(Splitter.prototype, "part");
  const { compiled, diagnostics } = compiler.update("main.ts", after);
  const isWhole = whole.mock.results.some(({ value }) => value.name === "f");
  const parsed = isWhole
    ? "the function"
    : part.mock.results[0]?.value.unit.chunks.join("…").trim();
  vi.restoreAllMocks();
  // There and back, each time against a clean build.
  const trial = new Trial(create);
  for (const text of [before, after, before, after])
    expect(trial.save({ file: "main.ts", text })).toBeUndefined();
  return { parsed, compiled, errors: diagnostics.map(({ message }) => message) };
}

test.each([
  ["a new statement", "function f(a) {\n  a();«|\n  b(src());»\n  c(src());\n}", "b(src());"],
  ["one without semicolons", "function f(a) {\n  a()\n  b(«1|2»)\n  c()\n}", "b(2)"],
  ["the innermost", "function f(a) {\n  if (a) {\n    x();\n    y(«|a»);\n  }\n}", "y(a);"],
  ["an import's last use", "function f() {\n  a();\n  b(«used|1»);\n}", "b(1);"],
  ["a local that hides an import", "function f(used) {\n  a();\n  b(«1|used»);\n}", "b(used);"],
  ["a declaration's value", "function f() {\n  const a = b(«|1»);\n  c(a);\n}", "const a = b(1);"],
  ["an arrow's expression", "const f = <T,>(a: T): T => g(«|a»);", "=> g(a)"],
  ["beside a callback", "function f() {\n  a();\n  b(«1|2», () => { c(); });\n}", "b(2, …);"],
  ["a new declaration", "function f() {\n  «|const used = 1;»\n  b(used);\n}", "the function"],
  ["a statement that runs on", "function f() {\n  a()\n  «b|(b)»()\n}", "the function"],
  ["space after an erased statement", "function f() {\n  interface I {}«| »}", "the function"],
  ["space after an erased type", "function f() { let a : T« |»}", "the function"],
  ["an import of types", 'function f() {\n  «|import type { T } from "x";»\n}', "the function"],
  ["a `var`", "function f() {\n  { «|var used;» }\n  b(used);\n}", "the function"],
])("%s", (_, marked, parsed) => {
  for (const module of ["esnext", "commonjs"])
    expect(save(marked, { module })).toEqual({ parsed, compiled: ["f"], errors: [] });
});

test.each([
  ["«|1 = 2;»", "Invalid left-hand side in assignment."],
  ["«|break;»", "Illegal break statement."],
  ["«|{ let a; let a; }»", "Identifier 'a' has already been declared."],
  ["«|a?.b = 1;»", "Invalid left-hand side in assignment."],
  ["«|use({ m(); });»", "Unexpected token ';'."],
  ["«|await a;»", "await can only be used in an async function. This one is not."],
  ['«|import "x";»', "An import statement must be at the top level of its file."],
  ["«|if (a) { export { a }; }»", "An export statement must be at the top level of its file."],
  ["«|= 1;»", expect.stringContaining("Declaration or statement expected.")],
])("the error in %s is found", (edit, message) => {
  expect(save(`function f(a) {\n  a();\n  ${edit}\n  b();\n}`).errors).toEqual([message]);
});

// V8 is the oracle, on the source: as CommonJS, `await used()` compiles to a call of `await`.
test.each([
  "({ [X]: 1 });",
  "({ [{ [X]: 1 }]() {} });",
  "({ async [X]() {} });",
  "{ const { [X]: b } = a; }",
  "try {} catch ({ [X]: b }) {}",
  "(class { [X] = 1; });",
  "(class { b = X; });",
  "(class { static { X; } });",
  "(() => ({ [X]: 1 }));",
  "(async () => ({ [X]: 1 }));",
])("an await in %s is refused where V8 refuses it", (form) => {
  const statement = form.replace("X", "await used()");
  for (const head of ["function f(a)", "async function f(a)"]) {
    const code = (middle) => `${head} {\n  a();\n  ${middle}\n  a();\n}`;
    let expected = [];
    try {
      new Function(code(statement));
    } catch {
      expected = [expect.stringMatching(/^await can/)];
    }
    for (const module of ["esnext", "commonjs"])
      expect(save(code(`«|${statement}»`), { module }).errors, head).toEqual(expected);
  }
});

test("an await in a decorator belongs to the function around the class", () => {
  const statement = "«|{ class A { @(await used()) async m() {} } }»";
  const options = { module: "commonjs", experimentalDecorators: true };
  const errorsIn = (head) => save(`${head} f() {\n  ${statement}\n}`, options).errors;
  expect(errorsIn("async function")).toEqual([]);
  expect(errorsIn("function")).toEqual([expect.stringMatching(/^await can only/)]);
});
