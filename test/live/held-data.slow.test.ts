// A patch never changes what a value that the program holds means, and never drops state. Each case
// has some code, a request that gives it state, and an edit with the restart that it must cause.
import { describe, expect, test } from "vitest";
import { LiveProgram } from "../support/live.js";

type Case = [code: string, request: string, edit: string[], reason: string | undefined];

const CASES: Record<string, Case> = {
  lastMember: ["enum Size { Small }", "Size.Small", ["{ Small }", "{ Small, Large }"], undefined],
  renumbered: [
    "enum State { Draft, Paid }",
    "State.Paid",
    ["Draft, Paid", "Draft, Refunded, Paid"],
    "`State` changed, and the program may hold the old value of `State.Paid`",
  ],
  respelt: [
    'export const enum Role { Admin = "admin" }',
    "Role.Admin",
    ['"admin"', '"root"'],
    "the old value of `Role.Admin`",
  ],
  localEnum: [
    "function step() { enum Step { One, Two } return Step.Two; }",
    "step()",
    ["One, Two", "Zero, One, Two"],
    "the old value of `Step.One`",
  ],
  objectAsEnum: [
    "const Kind = { cat: 0, dog: 1 } as const;",
    "Kind.dog",
    ["cat: 0, dog: 1", "cat: 0, eel: 1, dog: 2"],
    "the old value of `Kind.dog`",
  ],
  compared: [
    "const SENT = 1;\nconst isSent = (each: number) => each === SENT;",
    "SENT",
    ["SENT = 1", "SENT = 2"],
    "the old value of `SENT`",
  ],
  quoted: [
    "const DONE = 1;\nconst isDone = (each: unknown) => each === DONE;",
    "DONE",
    ["DONE = 1", 'DONE = "1"'],
    "the old value of `DONE`",
  ],
  inverted: [
    "const NONE = -1;\nconst isNone = (each: number) => each === NONE;",
    "NONE",
    ["NONE = -1", "NONE = ~1"],
    "the old value of `NONE`",
  ],
  limit: ["const LIMITS = { rows: [5], shout() {} };", "LIMITS.rows", ["[5]", "[6]"], undefined],
  pushed: [
    'const todos = [{ text: "frist" }];',
    'todos.push({ text: "second" })',
    ["frist", "first"],
    "`todos` changed, and the program may have written to it",
  ],
  writtenThroughAlias: [
    'const tasks = [{ name: "a", done: false }];',
    "tasks.forEach((each) => (each.done = true))",
    ['name: "a"', 'name: "b"'],
    "`tasks` changed, and the program may have written to it",
  ],
  renamed: [
    "const sessions = new Map();",
    "sessions.set(1, 2).size",
    ["const sessions", "const active", "sessions.set", "active.set"],
    "`sessions` was renamed or moved, and the program may have written to it",
  ],
  renamedCounter: [
    "let hits = 0;",
    "++hits",
    ["let hits", "let visits", "++hits", "++visits"],
    "`hits` was renamed or moved",
  ],
  renamedTable: [
    "const names = new Map([[1, 2]]);",
    "names.get(1)",
    ["const names", "const labels", "names.get", "labels.get"],
    undefined,
  ],
  movedClass: [
    "class Missing extends Error {}",
    "new Missing()",
    ["class Missing extends Error {}", 'import { Missing } from "./missing.js";'],
    "`Missing` was renamed or moved, and the program may hold instances of the old class",
  ],
  copiedClass: [
    'import { Gone } from "./errors.js";',
    "new Gone()",
    ["./errors.js", "./gone.js"],
    "`Gone` now comes from another module",
  ],
  serialiser: [
    "class Settings { port = 1; }\nconst saved = JSON.stringify(new Settings());",
    "saved",
    ["port = 1;", "port = 1; toJSON() { return 0; }"],
    "method `toJSON` was added to `Settings`, and the class has been used without it",
  ],
  laterSerialiser: [
    "class Row { id = 1; }",
    "new Row()",
    ["id = 1;", "id = 1; toJSON() { return 1; }"],
    undefined,
  ],
  construct: [
    'import { Writable } from "node:stream";\nclass Sink extends Writable { _write() {} }\nconst sink = new Sink();',
    "sink.writable",
    ["_write() {}", "_write() {} _construct(done: () => void) { done(); }"],
    "method `_construct` was added to `Sink`",
  ],
  packageHook: [
    'import { Base } from "base";\nclass Plugin extends Base { run() {} }\nconst plugin = new Plugin();',
    "plugin.run()",
    ["run() {}", "run() {} setUp() {}"],
    "method `setUp` was added to `Plugin`",
  ],
  accessor: [
    "class Cart { empty() {} }",
    "{ const cart: any = new Cart(); cart.total = 1; }",
    ["empty() {}", "empty() {} get total() { return 2; }"],
    "an instance may have a property of that name",
  ],
  environment: [
    'const mode = process.env.MODE ?? "none";',
    "[mode]",
    ["const mode", 'import { name } from "sets-mode";\nconst mode', "[mode]", "[mode, name]"],
    "a new import changed the environment variable MODE",
  ],
};

const FILES = {
  "errors.ts": "export class Gone {}\n",
  "gone.ts": "export class Gone {}\n",
  "missing.ts": "export class Missing extends Error {}\n",
  "node_modules/base/index.js": "exports.Base = class { constructor() { this.setUp?.(); } };",
  "node_modules/sets-mode/index.js": 'process.env.MODE = "set"; exports.name = "name";',
};

describe.each(["module", "commonjs"])("in a package of type %s", (type) => {
  test("an edit restarts if it would bend held data, and is otherwise patched", async () => {
    const app = Object.entries(CASES).map(
      ([name, [code, request]]) => `${code}\nexport const ${name} = () => ${request};\n`,
    );
    const live = await LiveProgram.start(app.join(""), { type, files: FILES });
    for (const [name, [, , edit, reason]] of Object.entries(CASES)) {
      expect(String(await live.ask(name)), name).not.toMatch(/^threw/);
      const event = await live.edit(...edit);
      if (reason) expect.soft(event.reason, name).toContain(reason);
      else expect.soft(event, name).toEqual({ ...event, event: "patch", reason: undefined });
    }
    expect(live.all("kept")).toEqual([]);
  });

  test("before any request, the same edits are patched", async () => {
    const cases = ["renumbered", "pushed", "renamed", "movedClass"].map((name) => CASES[name]);
    const app = `${cases.map(([code]) => code).join("\n")}
export const probe = () => [State.Paid, todos.push({ text: "" }), todos[0], sessions.set(1, 2).size, new Missing() instanceof Missing];
`;
    const live = await LiveProgram.start(app, { type, files: FILES });
    for (const [, , edit] of cases) expect((await live.edit(...edit)).reason).toBeUndefined();
    expect(await live.ask()).toEqual([2, 2, { text: "first" }, 1, true]);
  });
});

test("a restart names the injected dependency, and not a plain method that came with it", async () => {
  const compilerOptions = {
    module: "nodenext",
    target: "es2022",
    useDefineForClassFields: false,
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
  };
  const live = await LiveProgram.start(
    `import "reflect-metadata";
import { Injectable } from "@nestjs/common";
@Injectable()
export class Cats {
  constructor(private store: Array<string>) {}
}
`,
    {
      type: "commonjs",
      files: { "tsconfig.json": { compilerOptions } },
      links: ["@nestjs/common", "reflect-metadata"],
    },
  );
  const { reason } = await live.edit("string>) {}", "string>, private log: Date) {}\n  find() {}");
  expect(reason).toBe("the constructor's parameters of `Cats` changed at app.ts:5");
});
