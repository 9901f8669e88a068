// Long seeded sequences of every kind of edit that can be patched, on one process, so that patches
// build on patches. The program is a model of named things that use one another.
import { expect, test } from "vitest";
import { LiveProgram } from "../support/live.js";
import { freshAnswer } from "../support/live-oracle.js";
import { forSeeds, type Random } from "../support/random.js";

const KINDS = [
  "function",
  "arrow",
  "constant",
  "enum",
  "class",
  "method",
  "private",
  "static",
  "getter",
] as const;
const MEMBERS = ["method", "private", "static", "getter"];

interface Thing {
  name: string;
  kind: (typeof KINDS)[number];
  /** A file of its own is loaded only when something imports it. */
  file: string;
  value: number;
  parameters: number;
  /** Only older things, so that nothing recurses. */
  uses: Thing[];
  hasClosure: boolean;
  /** How app.ts gets it from another file. */
  route: "named" | "namespace" | "barrel";
}

function use({ name, kind, file, route }: Thing, from: string, self: string) {
  if (kind === "static") return `Box.${name}(1, 2, 3)`;
  if (kind === "private") return self === "this" ? `this.#${name}(1, 2, 3)` : "0";
  if (MEMBERS.includes(kind)) return `${self}.${name}${kind === "getter" ? "" : "(1, 2, 3)"}`;
  const path = file === "lib" && from === "app" && route !== "named" ? `${route}.${name}` : name;
  if (kind === "constant") return `${path}.n`;
  if (kind === "enum") return `Object.keys(${path})`;
  return kind === "class" ? `new ${path}().get()` : `[${path}(1, 2, 3), ${path}.length]`;
}

function declare(thing: Thing) {
  const { name, kind, file, value, uses, hasClosure } = thing;
  const parameters = ["a", "b", "c"].slice(0, kind === "getter" ? 0 : thing.parameters);
  const isInstance = MEMBERS.includes(kind) && kind !== "static";
  const own = isInstance ? ["this.#secret", "super.base()"].slice(value % 3) : [];
  const closure = hasClosure
    ? [`[0].map((each) => [each, ${parameters.slice(0, value % 4)}])`]
    : [];
  const values = [
    value,
    ...parameters,
    ...own,
    ...closure,
    ...uses.map((each) => use(each, file, isInstance ? "this" : "box")),
  ];
  const rest = `(${parameters.join(", ")}) { return [${values.join(", ")}]; }`;
  const exported = file === "app" ? "" : "export ";
  return {
    function: `${exported}function ${name}${rest}`,
    arrow: `${exported}const ${name} = (${parameters.join(", ")}) => [${values.join(", ")}];`,
    constant: `${exported}const ${name} = { n: ${value} };`,
    // It only ever gains members, since another value for one would restart.
    enum: `${exported}enum ${name} { ${Array.from({ length: value }, (_, index) => `m${index}`)} }`,
    class: `${exported}class ${name} { get() { return [${[value, ...uses.map((each) => use(each, file, "box"))]}]; } }`,
    method: `  ${name}${rest}`,
    private: `  #${name}${rest}`,
    static: `  static ${name}${rest}`,
    getter: `  get ${name}${rest}`,
  }[kind];
}

function render(things: Thing[]) {
  const inFile = (file: string) => things.filter((each) => each.file === file);
  const lines = (list: Thing[]) => list.map((each) => `${declare(each)}\n`).join("");
  const imports = things
    .filter(({ file, route }) => file !== "app" && (file !== "lib" || route === "named"))
    .map(({ name, file }) => `import { ${name} } from "./${file}.js";\n`);
  const files = Object.fromEntries(
    things
      .filter(({ file }) => file.startsWith("own"))
      .map((each) => [`${each.file}.ts`, lines([each])]),
  );
  return {
    ...files,
    "barrel.ts": 'export * from "./lib.js";\n',
    "lib.ts": `export const first = 0;\n${lines(inFile("lib"))}`,
    "app.ts": `import * as namespace from "./lib.js";
import * as barrel from "./barrel.js";
${imports.join("")}class Base { base() { return "base"; } }
class Box extends Base {
  #secret = "secret";
${lines(inFile("app").filter(({ kind }) => MEMBERS.includes(kind)))}}
const box = new Box();
${lines(inFile("app").filter(({ kind }) => !MEMBERS.includes(kind)))}export function probe() {
  const names = [Object.keys(namespace).sort(), Object.keys(barrel).sort(), Object.getOwnPropertyNames(Box.prototype)];
  return [names, ${things
    .toSorted((a, b) => a.name.localeCompare(b.name))
    .map((each) => use(each, "app", "box"))
    .join(", ")}];
}
`,
  } as Record<string, string>;
}

function edit(things: Thing[], random: Random, count: number) {
  const age = ({ name }: Thing) => Number(name.slice(1));
  const usable = (thing: Thing) =>
    things.filter(
      (each) =>
        age(each) < age(thing) &&
        (thing.file === "app" || each.file === thing.file) &&
        random.below(3) === 0,
    );
  const thing = things.length > 0 ? random.pick(things) : undefined;
  const action = thing
    ? random.pick([
        "add",
        "add",
        "value",
        "value",
        "parameters",
        "uses",
        "closure",
        "form",
        "move",
        "remove",
      ])
    : "add";
  if (action === "add") {
    const kind = random.pick([...KINDS]);
    const file = MEMBERS.includes(kind) ? "app" : random.pick(["app", "lib", "lib", `own${count}`]);
    const route = random.pick(["named", "namespace", "barrel"] as const);
    const added: Thing = {
      name: `t${count}`,
      kind,
      file,
      route,
      value: count,
      parameters: random.below(4),
      uses: [],
      hasClosure: false,
    };
    things.splice(random.below(things.length + 1), 0, {
      ...added,
      uses: usable(added).slice(0, 2),
    });
  }
  if (!thing) return;
  if (action === "value") thing.value = count;
  if (action === "parameters") thing.parameters = random.below(4);
  if (action === "uses") thing.uses = usable(thing).slice(0, 2);
  if (action === "closure") thing.hasClosure = !thing.hasClosure;
  if (action === "form" && thing.kind === "arrow") thing.kind = "function";
  if (action === "move") things.push(...things.splice(things.indexOf(thing), 1));
  if (action === "remove" && thing.file === "app") {
    things.splice(things.indexOf(thing), 1);
    for (const each of things) each.uses = each.uses.filter((used) => used !== thing);
  }
}

test.each(["module", "commonjs"])(
  "random sequences of edits, in a package of type %s",
  async (type) => {
    await forSeeds(2, async (random) => {
      const things: Thing[] = [];
      let saved = render(things);
      const live = await LiveProgram.start("", { type, files: saved });
      for (let count = 1; count <= 80; count++) {
        edit(things, random, count);
        const files = render(things);
        for (const [file, text] of Object.entries(files)) {
          if (saved[file] === undefined) live.project.write({ [file]: text });
          if (saved[file] === undefined || saved[file] === text) continue;
          live.catchUp();
          expect(await live.save(text, file), `${saved[file]}\nbecame\n${text}`).toEqual({
            event: "patch",
            file,
            functions: expect.any(Array),
          });
          // It also waits for the rest of that save's events.
          await live.ask("none");
        }
        saved = files;
        if (random.below(2)) await live.ask();
        if (count % 8 === 0)
          expect(await live.ask(), Object.values(files).join("\n")).toEqual(
            await freshAnswer(files, type),
          );
      }
      expect(live.all("restart", "kept", "error")).toEqual([]);
    });
  },
);
