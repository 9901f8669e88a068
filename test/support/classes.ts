// Random classes with legacy decorators and fields. Each program logs what runs, and in what order.
import type { Random } from "./random.js";

const TOOLS = `
const show = (value: any): any =>
  typeof value === "function" ? "function " + value.name : Array.isArray(value) ? value.map(show) : value;
export const note = <T,>(value: T) => (log("note", show(value)), value);
export const mark: any = (target: any, key?: string, more?: any) =>
  void log("mark", typeof target, key, typeof more === "object" ? Object.keys(more) : more);
export const make: any = (...values: any[]) => (log("make", show(values)), mark);
export const replace: any = (target: any) => class Replaced extends target { static replaced = true };
const pending: any[] = [];
export const later: any = (get: any) => (pending.push(get), mark);
export class Base<T = any> {
  given: any[];
  constructor(...given: any[]) { this.given = note(given) }
  set watched(value: any) { log("set", show(value)) }
  inherited() { return "inherited" }
}
export interface Shape {}
export enum Mode { On = "on" }
export type Count = 1 | 2;
export let counter = 0;
(Reflect as any).metadata = (key: string, value: any) => () => log(key, show(value));
export function describe(type: any) {
  for (const object of [type, Object.getPrototypeOf(type), new type(1, 2)])
    for (const key of Object.keys(object)) {
      const value = object[key];
      const isCalled = typeof value === "function" && !value.prototype;
      log(key, show(value), isCalled && show(object[key]()));
    }
  log(type.name, type.length, show(new type().own?.()), show(pending.splice(0).map((get) => get())));
}
`;

const HEAD = `
import { note, mark, make, replace, later, Base, Mode, describe, counter, type Shape, type Count } from "./tools.js";
import * as tools from "./tools.js";
class Near {}
interface Local {}
type Names = string[];
const outer = "outer";
`;

const TYPES =
  `string; number | undefined; boolean | null; any; void; Date; Near; Near | Near; Near | Base;
  Base; Base<string>; tools.Base; tools.Shape; Shape; Local; Names; Mode; Mode.On; Count; Self; Self[];
  Promise<Near>; Array<Near>; Map<string, Near>; Record<string, number>; Intl.Collator; Missing; Missing.Deep.Type;
  () => void; "a" | "b"; 1 | "a"; -1; true; bigint; symbol; object; (string); readonly string[]; keyof Near;
  typeof outer; [string]; { a: 1 }; Near & Local; null; never | string; Near["a"]; T`.split(/;\s+/);

const VALUES =
  `1; "text"; note(1); tools.note(2) as any; <any>note(3); note(4)!; note<number>(5); outer; counter;
  [note(6)]; { counter, outer }; (note(7), 8); \`a\${note("\\n")}\`; /[;}]/.source; () => 9; () => Self;
  (() => 10); function () {}; class {}; new Near(); note(null) ?? 11; note(12) /* last */;
  ((a: number) => a)(13); () => { return outer }; 1 +\n 2; Mode.On`.split(/;\s+/);

const DECORATORS =
  `mark; tools.mark; make(); make(note(1)); make<string>("a"); tools.make({ counter }); (mark); mark!;
  (mark as any); later(() => Self); later((): any => Near); make(function named() {}); make(\`a\n b\`)`.split(
    /;\s+/,
  );

export function randomClasses(random: Random, count: number) {
  const classes = Array.from({ length: count }, (_, index) =>
    classNamed(random, `C${index}`, !index),
  );
  return { "main.ts": HEAD + classes.join("\n"), "tools.ts": TOOLS };
}

function classNamed(random: Random, name: string, mayBeDefault: boolean) {
  const pick = (...choices: string[]) => random.pick(choices);
  const rarely = (text: string) => (random.below(8) === 0 ? text : "");
  const several = (limit: number, make: (index: number) => string) =>
    Array.from({ length: random.below(limit) }, (_, index) => make(index));
  const space = () => pick(" ", " ", "\n  ", " /* a */ ", " // a\n  ");
  const decorators = () => several(3, () => `@${pick(...DECORATORS)}${space()}`).join("");
  const type = () => pick("", `: ${pick(...TYPES)}`, `: ${pick(...TYPES)}`);
  const end = () => pick(";", "; ", ";\n", " ;", ";;", "\n", " // a\n");
  const parameters = (...modifiers: string[]) =>
    several(
      3,
      (at) => `${decorators()}${pick(...modifiers)}p${at}${type()}${rarely(" = note(0)")}`,
    );

  const base = pick(
    "",
    "",
    " extends Base",
    " extends tools.Base<string>",
    rarely(" extends (later(() => Self), Base)"),
  );
  const field = (key: string) => {
    const value = rarely("() => typeof this") || pick(...VALUES);
    const modifiers = pick("", "", "public ", "private readonly ", "static ");
    return `${decorators()}${modifiers}${key}${pick("", "?")}${type()}${pick("", ` = ${value}`, `=${value}`)}${end()}`;
  };
  const method = (key: string) =>
    `${decorators()}${pick("", "static ", "async ", "protected ")}${key}(${parameters("")})${type()} { return 1 }`;
  const odd = (key: string) =>
    pick(
      `${decorators()}declare ${key}${type()};`,
      `${decorators()}get ${key}()${type()} { return 1 }`,
      `${key}(a: string): void; ${decorators()}${key}(a: any) {}`,
      `${decorators()}${key}(...rest: string[]) {}`,
      `static { note("block") }`,
      `#${key} = note("private");`,
      `;[note("${key}")] = 1;`,
      `;[(later(() => Self), "${key}")]() {}`,
      field(`"${key} b"`),
    );
  const members = several(6, (at) =>
    random.pick([field, field, field, method, method, odd])(`m${at}`),
  );
  const call = base && pick("super(1);", "super()\n", "note(0); super(2);", "(super(3));");
  const body = `{${call}${pick("", " note(Object.keys(this)) ")}}`;
  for (const each of [
    pick("", `constructor(${parameters("", "private ", "readonly ")}) ${body}`),
    pick("", "own() { return [Self, (Self as any).replaced] }"),
    rarely("watched = note(14);"),
  ])
    members.splice(random.below(members.length + 1), 0, each);

  const own = pick("", decorators(), `${decorators()}@replace `);
  const exported = pick("", "export ", mayBeDefault ? "export default " : "");
  const head = pick(own + exported, exported + own) + rarely("abstract ");
  const text = `${head}class Self${rarely("<T>")}${base}${rarely(" implements Local")} {${members.join(pick("", "\n  "))}}`;
  return `${text}${pick("", "\n", ";")}describe(Self);`.replaceAll("Self", name);
}
