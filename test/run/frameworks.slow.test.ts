import path from "node:path";
import { expect, test } from "vitest";
import { REPO } from "../support/project.js";
import { FORMATS, printed, Runnable } from "../support/running.js";

const TSC = path.join(REPO, "node_modules/typescript/lib/tsc.js");

/** Checks that a program prints under srcd what it does under tsc, and returns that. */
async function underEach(project: Runnable, packages: string[], entry: string) {
  for (const name of packages) project.link(name);
  printed(await project.node(TSC, "--outDir", "by-tsc", "--noCheck"));
  const expected = printed(await project.node("by-tsc/main.js"));
  printed(await project.srcd("build"));
  expect(printed(await project.node("dist/main.js"))).toBe(expected);
  expect(await project.run(entry)).toBe(expected);
  expect(await project.run(entry)).toBe(expected);
  return expected;
}

test("a NestJS service", async () => {
  const project = new Runnable("commonjs", {
    "tsconfig.json": {
      compilerOptions: {
        module: "commonjs",
        target: "es2021",
        rootDir: "src",
        experimentalDecorators: true,
        emitDecoratorMetadata: true,
        types: [],
      },
      include: ["src"],
    },
    "src/cats.types.ts": `
      export interface Settings { greeting: string }
      export enum Mood { Calm = "calm", Wild = "wild" }
      export class NewCat { name!: string; }`,
    "src/cats.service.ts": `
      import { Inject, Injectable, NotFoundException, OnModuleInit } from "@nestjs/common";
      import { Mood, Settings } from "./cats.types";

      @Injectable()
      export class Shelter { readonly names: string[] = []; }

      @Injectable()
      export class CatsService implements OnModuleInit {
        constructor(private readonly shelter: Shelter, @Inject("SETTINGS") private settings: Settings) {}
        onModuleInit() { this.add("Tom"); }
        add(name: string): number { return this.shelter.names.push(name) - 1; }
        async greet(id: number, mood: Mood = Mood.Calm): Promise<string> {
          const name = this.shelter.names[id];
          if (!name) throw new NotFoundException();
          return [this.settings.greeting, mood, name].join(" ");
        }
      }`,
    "src/cats.controller.ts": `
      import { Body, Controller, Get, Param, ParseIntPipe, Post, Query } from "@nestjs/common";
      import { CatsService } from "./cats.service";
      import { Mood, NewCat } from "./cats.types";

      @Controller("cats")
      export class CatsController {
        constructor(private readonly cats: CatsService) {}
        @Post() add(@Body() cat: NewCat): number { return this.cats.add(cat.name); }
        @Get(":id")
        greet(@Param("id", ParseIntPipe) id: number, @Query("mood") mood?: Mood): Promise<string> {
          return this.cats.greet(id, mood);
        }
      }`,
    "src/main.ts": `
      import "reflect-metadata";
      import { Module } from "@nestjs/common";
      import { NestFactory } from "@nestjs/core";
      import { CatsController } from "./cats.controller";
      import { CatsService, Shelter } from "./cats.service";

      @Module({
        controllers: [CatsController],
        providers: [CatsService, Shelter, { provide: "SETTINGS", useValue: { greeting: "Hello" } }],
      })
      class AppModule {}

      async function main() {
        const app = await NestFactory.create(AppModule, { logger: ["error"] });
        await app.listen(0, "127.0.0.1");
        const call = async (path: string, init?: RequestInit) => {
          const response = await fetch((await app.getUrl()) + path, init);
          console.log(response.status, response.ok ? await response.text() : "");
        };
        const headers = { "content-type": "application/json" };
        await call("/cats", { method: "POST", headers, body: '{"name":"Kit"}' });
        for (const path of ["0", "1?mood=wild", "2", "x"]) await call("/cats/" + path);
        const types = (...at: [object, string?]) =>
          Reflect.getMetadata("design:paramtypes", ...at).map((type: Function) => type.name).join();
        const { prototype } = CatsController;
        console.log(types(CatsService), types(prototype, "add"), types(prototype, "greet"));
        await app.close();
      }
      main();`,
  });
  const packages = [
    "@nestjs/common",
    "@nestjs/core",
    "@nestjs/platform-express",
    "reflect-metadata",
  ];
  expect((await underEach(project, packages, "src/main.ts")).split("\n")).toEqual([
    "201 1",
    "200 Hello calm Tom",
    "200 Hello wild Kit",
    "404 ",
    "400 ",
    "Shelter,Object NewCat Number,String",
  ]);
});

test.each([
  [FORMATS[0], "react-jsx"],
  [FORMATS[1], "react"],
])("a React program: %s, %s", async (type, jsx) => {
  const project = new Runnable(type, {
    "tsconfig.json": {
      compilerOptions: { module: "nodenext", jsx, rootDir: "src", types: [] },
      include: ["src"],
    },
    "src/list.tsx": `
      import React, { Component, createContext, useContext, useState, type ReactNode } from "react";
      export const Theme = createContext("light");
      export function List<T,>({ items, show }: { items: T[]; show(item: T): ReactNode }) {
        const [title] = useState("Fish & chips");
        const rest = { className: useContext(Theme) };
        return (
          <>
            <h1 title="a &amp; b">{title}&nbsp;
              for two</h1>
            <ul {...rest}>{items.map((item, i) => <li {...rest} key={i}>{show(item)}</li>)}</ul>
          </>
        );
      }
      export class Price extends Component<{ pence: number }> {
        state = { unit: "p" };
        render() { return <b>{this.props.pence + this.state.unit}</b>; }
      }`,
    "src/main.tsx": `
      import React from "react";
      import { renderToString } from "react-dom/server";
      import { List, Price, Theme } from "./list.js";
      const page = <Theme.Provider value="dark"><List<number> items={[5, 7]} show={(n) => <Price pence={n} />} /></Theme.Provider>;
      console.log(renderToString(page));`,
  });
  const html = await underEach(project, ["react", "react-dom"], "src/main.tsx");
  expect(html).toContain('<ul class="dark"><li class="dark"><b>5p</b></li>');
});
