// Files of any length, made of small functions that all differ.
import { flat } from "./editor.js";
import { countLines, describe } from "./packages.js";

const statements = (n) => `
  const scaled: number[] = values.map((value: number): number => value * ${n + 2});
  let total = options.offset ?? ${n};
  for (const value of scaled) {
    if (value % ${(n % 7) + 2} === 0) total += value;
    else total -= Math.min(value, options.limit as number);
  }
  return { name: \`step \${total}\`, total };
`;

const signature = (n) => `step${n}(values: readonly number[], options: Options): Result`;
const declaration = (n) => `function ${signature(n)} {${statements(n)}}\n\n`;
const documented = (n, code) => `/** Works out step ${n}. */\n${code}`;

const TYPES = `interface Options { offset?: number; limit: unknown }
interface Result { name: string; total: number }
`;

const component = (n) => `export function Panel${n}({ title, items }: Props) {
  const [open, setOpen] = useState<boolean>(${n % 2 === 0});
  return (
    <section className="panel-${n}" onClick={() => setOpen(!open)}>
      <h2>{title}</h2>
      <ul hidden={!open}>{items.map((item: string) => <li key={item}>{item}</li>)}</ul>
    </section>
  );
}

`;

const service = (n) => `@Injectable()
export class Service${n} {
  constructor(@Inject("store") private readonly store: Store) {}

  @Get("/first/${n}")
  ${signature(n)} {${statements(n)}  }

  @Get("/second/${n}")
  async find(@Param("id") id: string): Promise<Result> {
    const found = await this.store.find(id, ${n});
    return found as Result;
  }
}

`;

const SHAPES = {
  functions: { head: TYPES, piece: (n) => documented(n, `export ${declaration(n)}`) },
  "one function": {
    head: `${TYPES}export function wrapper() {\n`,
    piece: (n) => documented(n, declaration(n)),
    tail: "}\n",
  },
  "one class": {
    head: `${TYPES}export class Wrapper {\n`,
    piece: (n) => documented(n, `${signature(n)} {${statements(n)}}\n\n`),
    tail: "}\n",
  },
  TSX: {
    file: "src/generated.tsx",
    compilerOptions: { jsx: "react-jsx" },
    head: `import { useState } from "react";\ninterface Props { title: string; items: string[] }\n`,
    piece: component,
  },
  decorated: {
    compilerOptions: { experimentalDecorators: true, emitDecoratorMetadata: true },
    head: `import { Get, Inject, Injectable, Param, Store } from "framework";\n${TYPES}`,
    piece: service,
  },
  CommonJS: {
    compilerOptions: { module: "commonjs" },
    head: `import { min } from "numbers";\n${TYPES}`,
    piece: (n) => documented(n, `export ${declaration(n).replace("Math.min", "min")}`),
  },
};

export function generate(lines, shape = "functions") {
  const { file = "src/generated.ts", compilerOptions, head, piece, tail = "" } = SHAPES[shape];
  const length = Math.ceil((lines - countLines(head)) / (piece(0).split("\n").length - 1));
  const text = flat(head + Array.from({ length }, (_, n) => piece(n)).join("") + tail);
  return { file, text, compilerOptions, input: describe(shape, text) };
}
