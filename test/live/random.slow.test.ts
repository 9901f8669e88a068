// After random body edits and moves, a patched program answers as a freshly started one does.
import { expect, test } from "vitest";
import { LiveProgram } from "../support/live.js";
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
