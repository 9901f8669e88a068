// Small real servers, edited in every function and top-level statement in turn, before and after
// they have served requests. Every route must then answer as a fresh start does, or srcd says `kept`.
//
// In a program, `«handler»` marks a plain handler's edit, which must be patched with no notice, and
// `«»` any other. Each stands for a number.
import { setTimeout as sleep } from "node:timers/promises";
import ts from "typescript";
import { expect, test } from "vitest";
import { eventually, Process, Scratch } from "../support/project.js";

const SHARED = `const GREETING = "hello «»";
const LIMIT = «»;
function label() { return "label «»"; }
const BANNER = label() + GREETING;
function format(value: unknown) { return value + " format «handler»"; }
function seed() { return ["seed «»"]; }
class Repository { items = seed(); all() { return [...this.items, "all «handler»"]; } }
let repository: Repository | undefined;
const store = () => (repository ??= new Repository());
let mode = "";
async function configure() { await new Promise((done) => setTimeout(done, 1)); mode = "mode «»"; }
const settings = [String(process.pid && «»)];
const announce = (port: number) => console.log("listening " + port);
`;

const ROUTES = ["/plain", "/banner", "/items", "/added1", "/added2"];

const SERVERS = {
  Express: {
    links: ["express"],
    text: `import express from "express";
${SHARED}const app = express();
app.use((request, response, next) => { response.set("x-mark", "«handler»"); next(); });
app.get("/plain", async (request, response) => { response.json([format(LIMIT), "«handler»"]); });
function banner(request, response) { response.json([BANNER, label(), mode, settings, "«handler»"]); }
function mount() { app.get("/banner", banner); app.get("/added«»", banner); }
mount();
app.get("/items", (request, response) => response.json(store().all()));
configure().then(() => { const server = app.listen(0, "127.0.0.1", () => { mode += "«»"; announce(server.address().port); }); });
`,
  },
  Fastify: {
    links: ["fastify"],
    text: `import Fastify from "fastify";
${SHARED}const app = Fastify();
app.addHook("onRequest", async (request, reply) => { reply.header("x-mark", "«handler»"); });
app.register(async (scope) => {
  await configure();
  scope.decorate("edition", "«»");
  scope.get("/plain", async () => [format(LIMIT), scope.edition, "«handler»"]);
  scope.register((inner, options, done) => {
    const banner = async () => [BANNER, label(), mode, settings, "«handler»"];
    inner.get("/banner", banner).get("/added«»", banner);
    done();
  });
});
app.get("/items", () => store().all());
app.addHook("onReady", async () => { mode += "«»"; });
app.listen({ port: 0, host: "127.0.0.1" }, () => announce(app.server.address().port));
`,
  },
  Hono: {
    links: ["hono", "@hono/node-server"],
    text: `import { serve } from "@hono/node-server";
import { Hono } from "hono";
${SHARED}const mark = (prefix: string) => { const name = prefix + "«»"; return async (context, next) => { await next(); context.header("x-mark", name + "«handler»"); }; };
const app = new Hono().use(mark("m"));
app.get("/plain", (context) => context.json([format(LIMIT), "«handler»"]));
const banner = (context) => context.json([BANNER, label(), mode, settings, "«handler»"]);
for (const path of ["/banner", "/added«»"]) app.get(path, banner);
app.get("/items", (context) => context.json(store().all()));
await configure();
serve({ fetch: app.fetch, port: 0, hostname: "127.0.0.1" }, ({ port }) => { mode += "«»"; announce(port); });
`,
  },
  NestJS: {
    type: "commonjs",
    links: ["@nestjs/common", "@nestjs/core", "@nestjs/platform-express", "reflect-metadata"],
    text: `import "reflect-metadata";
import { Controller, Get, Inject, Injectable, Module } from "@nestjs/common";
import { NestFactory } from "@nestjs/core";
${SHARED}@Injectable()
class Service {
  private born: string;
  private state = "";
  constructor(@Inject("SETTING") private readonly setting: string) { this.born = "born «»"; }
  async onModuleInit() { await configure(); this.state = "state «»"; }
  describe() { return [this.setting, this.born, this.state, "«handler»"]; }
}
@Controller()
class Routes {
  constructor(private readonly service: Service) {}
  @Get("plain") plain() { return [format(LIMIT), this.service.describe(), "«handler»"]; }
  @Get(["banner", "added«»"]) banner() { return [BANNER, label(), mode, settings, "«handler»"]; }
  @Get("items") items() { return store().all(); }
}
@Module({ controllers: [Routes], providers: [Service, { provide: "SETTING", useFactory: () => "setting «»" }] })
class App {}
async function main() {
  const app = await NestFactory.create(App, { logger: false });
  app.use((request, response, next) => { response.set("x-mark", "«handler»"); next(); });
  await app.listen(0, "127.0.0.1");
  mode += "«»";
  announce(app.getHttpServer().address().port);
}
main();
`,
  },
};

const OPTIONS = { target: "es2022", experimentalDecorators: true, emitDecoratorMetadata: true };

async function answersOf(server: Process, starts: number) {
  const port = await eventually(
    () => [...server.stdout.matchAll(/listening (\d+)\n/g)][starts - 1][1],
  );
  const answers = [];
  for (const route of ROUTES) {
    const response = await fetch(`http://127.0.0.1:${port}${route}`);
    answers.push([response.status, response.headers.get("x-mark"), await response.text()]);
  }
  return answers;
}

test.each(Object.entries(SERVERS))("%s", async (_, { type = "module", links, text }: any) => {
  const marks = [...text.matchAll(/«(\w*)»/g)].map(([, kind]) => kind);
  const values = marks.map(() => 1);
  const render = () => {
    let index = 0;
    return text.replace(/«\w*»/g, () => values[index++]);
  };
  const tsconfig = { compilerOptions: { ...OPTIONS, module: "nodenext" } };
  const project = new Scratch({
    "package.json": { type },
    "tsconfig.json": tsconfig,
    "main.ts": render(),
  });
  for (const name of links) project.link(name);
  const srcd = project.start("watch", "--json", "main.ts");
  const count = (kind: string) => srcd.events.filter(({ event }) => event === kind).length;
  const listening = () =>
    eventually(() => expect(srcd.stdout.match(/listening/g)).toHaveLength(count("restart") + 1));
  const save = async (source: string) => {
    const before = count("patch") + count("restart");
    project.write({ "main.tmp": source });
    project.move("main.tmp", "main.ts");
    await eventually(() => expect(count("patch") + count("restart")).toBe(before + 1));
    await listening();
  };
  const fresh = async () => {
    const compilerOptions = {
      ...OPTIONS,
      module: type === "module" ? "esnext" : "commonjs",
    } as any;
    project.write({ "fresh.js": ts.transpileModule(render(), { compilerOptions }).outputText });
    const plain = new Process(["fresh.js"], { cwd: project.root });
    return answersOf(plain, 1).finally(() => plain.kill());
  };

  await listening();
  const original = await fresh();
  for (const [index, kind] of marks.entries()) {
    // One more statement, for a run that has served nothing yet.
    const tail = `process.emit("run ${index}" as any);\n`;
    await save(render() + tail);
    for (const value of [2, 1]) {
      const [restarts, notices] = [count("restart"), count("kept")];
      values[index] = value;
      await save(render() + tail);
      const [actual, expected] = await Promise.all([
        answersOf(srcd, count("restart") + 1),
        value === 2 ? fresh() : original,
      ]);
      const label = `mark ${index}, ${value === 2 ? "before" : "after"} requests`;
      if (kind === "handler") {
        await sleep(10);
        expect([count("restart"), count("kept"), actual], label).toEqual([
          restarts,
          notices,
          expected,
        ]);
      } else if (JSON.stringify(actual) !== JSON.stringify(expected)) {
        await eventually(() => expect(count("kept"), label).toBe(notices + 1));
        await save(project.read("main.ts"));
        expect(await answersOf(srcd, count("restart") + 1), label).toEqual(expected);
      }
    }
  }
});
