// V8 compiles srcd's code as it is first run, and optimises it only after many runs. A person makes
// dozens of edits, not thousands, so a watcher makes some of its own while nobody is waiting.
import type { Compiler } from "../compiler/compiler.js";
import type { Host } from "../compiler/host.js";
import type { Project } from "../project/project.js";

/** It does not exist. */
export const SAMPLE_FILE = "sample.ts";

/** About a fifth of a second in all. Ten times as many made later saves no quicker. */
const ROUNDS = 20;

/** Typical saves: a body changes, a line is added above it, and a mistake is made and undone. */
const BODIES = [
  "return a;",
  "this.g(a);\n return a;",
  "this.g(a, 1);\n return a;",
  "this.g(a, 1);\n if (a) use([a]);\n return a;",
  'console.log("a", `${a}`, { a, b: [a] });\n return a + 1;',
  "const b: number[] = [a].map((c: number) => c * a);\n if (!b.length) throw new Error();\n return b;",
  "for (let i = 0; i < a; i++) this.g(i as number);\n return a > 0 ? a : null;",
  "return (;",
];

const textWith = (body: string, gap: string): string =>
  `export const g = (a: number) => new C().f(a);\nclass C {\n${gap} f(a: number) {\n ${body}\n }\n g(a) {}\n}\n`;

/** A running program would restart for this. */
const TOP_LEVEL = `import { use } from "use";\nconst c = use({ a: 1 });\nc.on("a", (a) => use(g(a), c));\n`;

/** Gives a compiler of its own one text after another, and yields each that compiled. */
export function* sampleSaves(
  CompilerClass: typeof Compiler,
  { placement }: Host,
  { options }: Project,
): Generator<{ compiler: Compiler; text: string }> {
  const alone = { read: () => undefined, resolve: () => undefined, placement };
  const compiler = new CompilerClass(alone, options);
  for (let round = 0; round < ROUNDS; round++) {
    const texts = BODIES.map((body) => textWith(body, round % 2 ? "" : " // A comment.\n"));
    for (const text of [...texts, texts[0] + TOP_LEVEL]) {
      const { diagnostics } = compiler.update(SAMPLE_FILE, text);
      if (diagnostics.length === 0 && compiler.pieces(SAMPLE_FILE)?.map()) yield { compiler, text };
    }
  }
}
