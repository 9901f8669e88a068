import type { Compiler } from "../compiler/compiler.js";
import type { Host } from "../compiler/host.js";
import type { Project } from "../project/project.js";

const FILE = "rehearsal.ts";

/** Typical saves: a body changes, a line is added above it, and a mistake is made and undone. */
const BODIES = [
  "return a;",
  "return a + 1;",
  "const b = [a].map((c) => c);\n return b;",
  "return (;",
];

const textWith = (body: string, gap: string): string =>
  `${gap}export function f(a: number) {\n ${body}\n}\nexport const g = () => f(1);\n`;

/** Edits a file that does not exist, so that the first save does not wait for V8 to compile srcd. */
export function rehearse(Rehearsing: typeof Compiler, host: Host, { options }: Project): void {
  const alone = { read: () => undefined, resolve: () => undefined, placement: host.placement };
  const compiler = new Rehearsing(alone, options);
  for (const gap of ["", "// A comment.\n"]) {
    for (const body of BODIES) {
      compiler.update(FILE, textWith(body, gap));
      compiler.output(FILE);
    }
  }
}
