// After random body edits and moves, a patched program answers as a freshly started one does. After
// random edits of what its state depends on, that state means what it did, or srcd has said otherwise.
import { expect, test } from "vitest";
import { LiveProgram } from "../support/live.js";
import { settled } from "../support/notices.js";
import { eventually } from "../support/project.js";
import { forSeeds, type Random } from "../support/random.js";

/** Each `«»` is a body. All of them may use `c`, which the closures capture from the start. */
const SKELETON = `import { callerSrc, src } from "srcd";
const c = 1;
const at = (where = callerSrc()) => where;
const dynamic = { at() { return callerSrc(); } };
const line = (error: Error) => /app\\.ts:(\\d+:\\d+)/.exec(error.stack!)![1];
¶function plain(a: number, { b } = { b: 2 }) {«»}
¶const arrow = (a: number) => {«»};
¶async function later(a: number) { await null;«»}
¶function* sequence(a: number) { yield 0;«»}
¶const make = (c: number) => (a: number) => { void c;«»};
¶class Base { base(a: number) {«»} }
¶class Thing extends Base {
  #own = 5;
  ¶method(a: number) { a += this.#own + super.base.length;«»}
  ¶get value() { const a = 1;«»}
  ¶static make(a = 3) {«»}
}
¶const object = { method(a: number) {«»} };
const held = [make(10), make(20)], thing = new Thing();
export async function probe() {
  const generator = sequence(1);
  generator.next();
  return [plain(1), arrow(2), await later(3), generator.next().value, held.map((each) => each(4)), thing.base(5), thing.method(6), thing.value, Thing.make(), object.method(7)];
}
`;

const VALUES = [
  "a + c",
  "src()",
  "at()",
  "dynamic.at()",
  "line(new Error())",
  "[a].map((each) => [each, src()])",
  "[1].map((each) => line(new Error()) + each)",
  "`${a}\n${src()}`",
  "(function named() { return dynamic.at(); })()",
  "{ a, c }",
];
const SPACE = [" ", "\n  ", "\n\n  // é😀\n  ", " /* */ "];

function randomBody(random: Random) {
  const pushes = Array.from(
    { length: random.below(4) },
    () => `${random.pick(SPACE)}out.push(${random.pick(VALUES)});`,
  );
  return ` const out: unknown[] = [${random.below(100)}];${pushes.join("")}${random.pick(SPACE)}return out; `;
}

test("random edits", async () => {
  await forSeeds(2, async (random) => {
    const type = random.pick(["module", "commonjs"]);
    const fillers = [...SKELETON.matchAll(/«»|¶/g)].map(([hole]) =>
      hole === "¶" ? () => random.pick(SPACE) : () => randomBody(random),
    );
    const fills = fillers.map((fill) => fill());
    const render = () => {
      let index = 0;
      return SKELETON.replace(/«»|¶/g, () => fills[index++]);
    };
    const live = await LiveProgram.start(render(), { type });
    await live.ask();
    for (let round = 0; round < 3; round++) {
      for (let save = 0; save < 8; save++) {
        const before = render();
        for (let count = 1 + random.below(3); count > 0; count--) {
          const index = random.below(fills.length);
          fills[index] = fillers[index]();
        }
        if (render() === before) continue;
        expect(await live.save(render()), render()).toMatchObject({ event: "patch" });
        if (random.below(2)) await live.ask();
      }
      live.project.write({
        "fresh.ts": `import { probe } from "./app.js";\nprobe().then((all) => console.log(JSON.stringify(all)));\n`,
      });
      const fresh = await live.project.srcd("run", "fresh.ts");
      expect(await live.ask(), render()).toEqual(JSON.parse(fresh.stdout));
    }
  });
});

/** What the edits change in a program that holds state. */
interface Shop {
  members: string[];
  className: string;
  /** The module that the class comes from, if it is not app.ts. */
  classFile: string | undefined;
  listName: string;
  firstItem: number;
  events: string[];
  label: number;
  /** A number in each function, which nothing depends on. */
  marks: Record<string, number>;
}

/** Each is a request. The `check` ones say whether what the others stored still means the same. */
function bodiesOf({ members, className, listName, events, label }: Shop) {
  return {
    order: `orders.push(${members.map((name) => `["${name}", State.${name}]`)});`,
    checkOrders: "return orders.every(([name, value]) => State[value] === name);",
    make: `made.push(new ${className}());`,
    checkMade: `for (const each of made) if (!(each instanceof ${className})) return false; return true;`,
    add: `${listName}.push({ n: ++added.count });`,
    checkList: `return ${listName}.length === added.count + 1;`,
    connect: `const client = new EventEmitter(), label = ${label}; clients.push(client);
  for (const name of ${JSON.stringify(events)}) client.on(name, (out) => out.push(label));`,
    checkClients: `for (const client of clients) for (const name of ${JSON.stringify(events)}) {
    const out = []; client.emit(name, out); if (out[0] !== ${label}) return false; } return true;`,
  };
}

/** Each function notes its name and mark when it runs, which is the oracle for `ran`. */
function renderShop(shop: Shop) {
  const { members, className, classFile, listName, firstItem, marks } = shop;
  const functions = Object.entries(bodiesOf(shop)).map(
    ([name, body]) =>
      `export function ${name}() { calls.push(["${name}", ${marks[name] ?? 0}]); ${body} }\n`,
  );
  return `import { EventEmitter } from "node:events";
${classFile ? `import { ${className} } from "./${classFile}.js";` : `class ${className} {}`}
enum State { ${members} }
const ${listName} = [{ n: ${firstItem} }];
const orders = [], made = [], clients = [], calls = [], added = { count: 0 };
export const takeCalls = () => calls.splice(0);
${functions.join("")}`;
}

const SHOP_EDITS: Record<string, (shop: Shop, count: number, random: Random) => unknown> = {
  appendMember: (shop, count) => shop.members.push(`M${count}`),
  insertMember: (shop, count, random) =>
    shop.members.splice(random.below(shop.members.length), 0, `M${count}`),
  renameClass: (shop, count) =>
    Object.assign(shop, { className: `C${count}`, classFile: undefined }),
  moveClass: (shop, count) => (shop.classFile = `class${count}`),
  renameList: (shop, count) => (shop.listName = `list${count}`),
  editList: (shop, count) => (shop.firstItem = count),
  addListener: (shop, count) => shop.events.push(`event${count}`),
  editLabel: (shop, count) => (shop.label = count),
  editBody: (shop, count, random) => (shop.marks[random.pick(Object.keys(bodiesOf(shop)))] = count),
};

test.each(["module", "commonjs"])("random edits of a program with state (%s)", async (type) => {
  const outcomes = new Set<string>();
  await forSeeds(1, async (random) => {
    const shop: Shop = {
      members: ["A", "B"],
      className: "C",
      classFile: undefined,
      listName: "list",
      firstItem: 0,
      events: ["event"],
      label: 0,
      marks: {},
    };
    const names = Object.keys(bodiesOf(shop));
    const checks = names.filter((name) => name.startsWith("check"));
    const live = await LiveProgram.start(renderShop(shop), { type });
    const history: string[] = [];
    /** The patched functions that have not run since, and those that `ran` must have named. */
    const unrun = new Set<string>();
    const ran: string[] = [];
    let notices = 0;
    const request = async (name: string) => {
      history.push(name);
      const answer = await live.ask(name);
      expect(await live.ask("takeCalls")).toEqual([[name, shop.marks[name] ?? 0]]);
      if (unrun.delete(name)) ran.push(name);
      return answer;
    };
    const reported = () => live.all("ran").flatMap(({ functions }) => functions);

    for (let count = 1; count <= 36; count++) {
      for (const name of names) if (random.below(3) === 0) await request(name);
      await eventually(() => expect(reported(), history.join()).toEqual(ran));
      const edit = random.pick([...Object.keys(SHOP_EDITS), "editBody", "editBody"]);
      history.push(edit);
      SHOP_EDITS[edit](shop, count, random);
      if (edit === "moveClass")
        live.project.write({ [`${shop.classFile}.ts`]: `export class ${shop.className} {}\n` });
      const { event, functions = [] } = await live.save(renderShop(shop));
      outcomes.add(event);
      if (["appendMember", "editBody"].includes(edit)) expect(event, history.join()).toBe("patch");
      if (event === "restart") unrun.clear();
      for (const name of functions) unrun.add(name);

      let isIntact = true;
      for (const name of checks) isIntact = (await request(name)) === true && isIntact;
      if (isIntact) continue;
      outcomes.add("kept");
      notices++;
      await eventually(() => expect(live.all("kept"), history.join()).toHaveLength(notices));
      await eventually(() => expect(reported(), history.join()).toEqual(ran));
      expect((await live.save(renderShop(shop))).event).toBe("restart");
      unrun.clear();
    }
    await settled(live);
    expect(reported(), history.join()).toEqual(ran);
    // Each notice was for state that had gone wrong.
    expect(live.all("kept"), history.join()).toHaveLength(notices);
  });
  expect([...outcomes].sort()).toEqual(["kept", "patch", "restart"]);
});
