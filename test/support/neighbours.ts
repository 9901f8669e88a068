// Programs that use other tools which hook into Node, for both ways of running them.
import type { Tree } from "./project.js";
import { type FORMATS, Runnable } from "./running.js";

/** Types that compile to nothing, so that compiled lines differ from the source's. */
export const PADDING = "interface Padding {\n  a: 1;\n  b: 2;\n}\n";

export function withPackages(type: (typeof FORMATS)[number], tree: Tree, ...packages: string[]) {
  const project = new Runnable(type, tree);
  for (const name of packages) project.link(name);
  return project;
}

/** OpenTelemetry as its manual sets it up, but its spans stay in memory. */
const instrument = (hook: string) => `import { createRequire, register } from "node:module";
import { HttpInstrumentation } from "@opentelemetry/instrumentation-http";
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from "@opentelemetry/sdk-trace-node";
${hook}
const exporter = new InMemorySpanExporter();
new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register();
new HttpInstrumentation();
globalThis.spans = () => exporter.getFinishedSpans().map((span) => span.name).join();
`;

const REGISTER = `register("@opentelemetry/instrumentation/hook.mjs", import.meta.url);`;

/** `ask()` prints the answer of the program's own server, and then the spans. */
export function traced(type: (typeof FORMATS)[number], last: string) {
  return withPackages(
    type,
    {
      "instrument.mjs": instrument(REGISTER),
      "instrument.mts": instrument(REGISTER),
      "main.ts": `import { createServer, get } from "node:http";
        import { src } from "srcd";
        import { answer } from "./answer.js";
        const server = createServer((_, reply) => reply.end(answer())).listen(0, "127.0.0.1");
        const ask = () => new Promise<void>((resolve) => {
          get({ host: "127.0.0.1", port: server.address().port, agent: false }, (reply) => {
            reply.on("data", (text) => console.log(String(text), src().line));
            reply.on("close", () => setImmediate(() => resolve(console.log(spans()))));
          });
        });
        server.on("listening", () => { ${last} });`,
      "answer.ts": `import { src } from "srcd";\nexport * from "./more.js";\nexport const answer = () => "one " + src();`,
      "more.ts": "export enum More { A }",
    },
    ...["instrumentation", "instrumentation-http", "sdk-trace-node"].map(
      (name) => `@opentelemetry/${name}`,
    ),
  );
}
