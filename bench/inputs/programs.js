// Programs that print `started <entry's number> <shared module's number>` once they are up, and stay.
import { sized } from "../harness/settings.js";
import { sourcesOf } from "./packages.js";

const RESOURCES = Array.from({ length: sized(10, 1) }, (_, index) => index);

/** The two statements that a restart is measured by. Each holds a number that an edit raises. */
export const STARTED = (edition) => `console.log("started", ${edition}, globalThis.shared)`;
export const SHARED = (edition) => `\nObject.assign(globalThis, { shared: ${edition} });\n`;

const LOG = `export function log(event: string, detail: unknown): void {
  if (process.env.VERBOSE) console.error(new Date().toISOString(), event, detail);
}`;

const store = (name) => `  private readonly rows = new Map<number, { id: number; name: string }>();
  all() { return [...this.rows.values()]; }
  find(id: number) { log("find ${name}", id); return this.rows.get(id); }
  add(name: string) {
    const row = { id: this.rows.size + 1, name };
    this.rows.set(row.id, row);
    return row;
  }`;

const each = (make) => Object.assign({}, ...RESOURCES.map(make));
const lines = (make) => RESOURCES.map(make).join("\n");

const nest = {
  "package.json": JSON.stringify({ name: "app" }),
  "src/log.ts": LOG + SHARED(0),
  ...each((n) => ({
    [`src/r${n}/service.ts`]: `import { Injectable } from "@nestjs/common";
import { log } from "../log.js";
@Injectable()
export class Service${n} {\n${store(n)}\n}`,
    [`src/r${n}/controller.ts`]: `import { Body, Controller, Get, Inject, Param, ParseIntPipe, Post } from "@nestjs/common";
import { log } from "../log.js";
import { Service${n} } from "./service.js";
@Controller("r${n}")
export class Controller${n} {
  constructor(@Inject(Service${n}) private readonly service: Service${n}) {}
  @Get() all() { return this.service.all(); }
  @Get(":id") find(@Param("id", ParseIntPipe) id: number) { return this.service.find(id); }
  @Post() add(@Body("name") name: string) { log("add", name); return this.service.add(name); }
}`,
    [`src/r${n}/module.ts`]: `import { Module } from "@nestjs/common";
import { Controller${n} } from "./controller.js";
import { Service${n} } from "./service.js";
@Module({ controllers: [Controller${n}], providers: [Service${n}] })
export class Module${n} {}`,
  })),
  "src/main.ts": `import "reflect-metadata";
import { Module } from "@nestjs/common";
import { NestFactory } from "@nestjs/core";
${lines((n) => `import { Module${n} } from "./r${n}/module.js";`)}
@Module({ imports: [${RESOURCES.map((n) => `Module${n}`)}] })
class App {}
async function main() {
  const app = await NestFactory.create(App, { logger: false });
  await app.listen(0, "127.0.0.1");
  ${STARTED(0)};
}
main();`,
};

/** Node runs this one too, and needs each file's real name for that. */
const express = {
  "src/log.ts": LOG + SHARED(0),
  ...each((n) => ({
    [`src/r${n}/store.ts`]: `import { log } from "../log.ts";\nexport class Store {\n${store(n)}\n}`,
    [`src/r${n}/routes.ts`]: `import { Router } from "express";
import { log } from "../log.ts";
import { Store } from "./store.ts";
const store = new Store();
export const routes${n} = Router()
  .get("/", (_, response) => response.json(store.all()))
  .get("/:id", (request, response) => response.json(store.find(Number(request.params.id))))
  .post("/", (request, response) => { log("add", request.body); response.json(store.add(request.body.name)); });`,
  })),
  "src/main.ts": `import express from "express";
${lines((n) => `import { routes${n} } from "./r${n}/routes.ts";`)}
const app = express().use(express.json());
${lines((n) => `app.use("/r${n}", routes${n});`)}
app.listen(0, "127.0.0.1", () => ${STARTED(0)});`,
};

function library(name, shared, main) {
  const files = sourcesOf(name);
  files[shared] += SHARED(0);
  return {
    shared,
    files: { ...files, "src/main.ts": `${main}\n${STARTED(0)};\nsetInterval(() => {}, 1000);` },
  };
}

/** `shared` is a module that most of the others import. */
export const PROGRAMS = {
  "NestJS server": () => ({
    files: nest,
    shared: "src/log.ts",
    options: { experimentalDecorators: true, emitDecoratorMetadata: true },
  }),
  "Express server": () => ({
    files: express,
    shared: "src/log.ts",
    options: { rewriteRelativeImportExtensions: true },
    runsOnNode: true,
  }),
  "zod from its sources": () =>
    library(
      "zod",
      "src/v4/core/util.ts",
      `import * as z from "./v4/index.js";\nz.number().parse(42);`,
    ),
  ...sized(
    {
      "effect from its sources": () =>
        library(
          "effect",
          "src/Function.ts",
          `import { Effect } from "./index.js";\nEffect.runSync(Effect.succeed(42));`,
        ),
    },
    {},
  ),
};
