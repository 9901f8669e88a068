// A NestJS server of the size of a real product: 400 modules of its own and some thousands from npm.
// Like those products, it loads `.env` first, and imports its packages from all over its code.
import { sized } from "../harness/settings.js";
import { SHARED, STARTED } from "./programs.js";

const RESOURCES = Array.from({ length: sized(78, 12) }, (_, index) => index);

/** Each is a service of its own around one package. No connection is made until a request needs it. */
const INTEGRATIONS = {
  storage: [
    `import { PutObjectCommand, S3Client } from "@aws-sdk/client-s3";`,
    `new S3Client({ region: process.env.REGION }).send(new PutObjectCommand({ Bucket: "b", Key: text }))`,
  ],
  mail: [
    `import { createTransport } from "nodemailer";`,
    `createTransport({ jsonTransport: true }).sendMail({ text })`,
  ],
  template: [`import Handlebars from "handlebars";`, `Handlebars.compile(text)({})`],
  billing: [
    `import Stripe from "stripe";`,
    `new Stripe(process.env.BILLING_KEY!).customers.retrieve(text)`,
  ],
  cache: [`import { Redis } from "ioredis";`, `new Redis({ lazyConnect: true }).get(text)`],
  audit: [`import mongoose from "mongoose";`, `mongoose.isValidObjectId(text)`],
  report: [`import pg from "pg";`, `new pg.Pool().query(text)`],
  calendar: [
    `import { addDays, formatISO } from "date-fns";`,
    `formatISO(addDays(new Date(text), 1))`,
  ],
  webhook: [`import axios from "axios";`, `axios.getUri({ url: text })`],
  search: [`import { parse } from "graphql";`, `parse(text)`],
  rules: [`import { z } from "zod";`, `z.string().min(1).parse(text)`],
  token: [
    `import { JwtService } from "@nestjs/jwt";`,
    `new JwtService({ secret: process.env.SECRET }).sign(text)`,
  ],
};
const NAMES = Object.keys(INTEGRATIONS);
const classOf = (name) => `${name[0].toUpperCase()}${name.slice(1)}Service`;

const integration = (name, [imports, use]) => ({
  [`src/integrations/${name}.service.ts`]: `import { Injectable } from "@nestjs/common";
${imports}
import { log } from "../log.js";

@Injectable()
export class ${classOf(name)} {
  async use(text: string): Promise<unknown> {
    log("${name}", text);
    return ${use};
  }
}
`,
});

function resource(n) {
  const name = NAMES[n % NAMES.length];
  const helper = classOf(name);
  const importHelper = `import { ${helper} } from "../integrations/${name}.service.js";`;
  return {
    [`src/r${n}/entity.ts`]: `import { ApiProperty } from "@nestjs/swagger";
import { Column, CreateDateColumn, Entity, Index, PrimaryGeneratedColumn } from "typeorm";

@Entity({ name: "r${n}" })
export class Row${n} {
  @ApiProperty() @PrimaryGeneratedColumn() id!: number;
  @ApiProperty() @Index() @Column("text") name!: string;
  @Column("text", { nullable: true }) note?: string;
  @CreateDateColumn() createdAt!: Date;
}
`,
    [`src/r${n}/dto.ts`]: `import { ApiProperty } from "@nestjs/swagger";
import { Transform } from "class-transformer";
import { IsOptional, IsString, MaxLength } from "class-validator";

export class Create${n} {
  @ApiProperty({ example: "Ada" })
  @Transform(({ value }) => String(value).trim())
  @IsString()
  name!: string;

  @IsOptional() @MaxLength(200) note?: string;
}
`,
    [`src/r${n}/service.ts`]: `import { Inject, Injectable, NotFoundException } from "@nestjs/common";
${importHelper}
import { log } from "../log.js";
import { Create${n} } from "./dto.js";
import { Row${n} } from "./entity.js";

@Injectable()
export class Service${n} {
  private readonly rows = new Map<number, Row${n}>();

  constructor(@Inject(${helper}) private readonly helper: ${helper}) {}

  page(page: number, size: number): { rows: Row${n}[]; hasMore: boolean } {
    const all = [...this.rows.values()].sort((a, b) => a.id - b.id);
    return { rows: all.slice(page * size, (page + 1) * size), hasMore: all.length > (page + 1) * size };
  }

  find(id: number): Row${n} {
    const row = this.rows.get(id);
    if (!row) throw new NotFoundException({ resource: "r${n}", id });
    return row;
  }

  async add(given: Create${n}): Promise<Row${n}> {
    const row = Object.assign(new Row${n}(), given, { id: this.rows.size + 1, createdAt: new Date() });
    await this.helper.use(row.name).catch((error: unknown) => log("failed", error));
    this.rows.set(row.id, row);
    return row;
  }
}
`,
    [`src/r${n}/controller.ts`]: `import { Body, Controller, Get, Inject, Param, ParseIntPipe, Post, Query, UseGuards } from "@nestjs/common";
import { ApiOkResponse, ApiTags } from "@nestjs/swagger";
import { Guard } from "../auth.js";
import { Create${n} } from "./dto.js";
import { Row${n} } from "./entity.js";
import { Service${n} } from "./service.js";

@ApiTags("r${n}")
@Controller("r${n}")
export class Controller${n} {
  constructor(@Inject(Service${n}) private readonly service: Service${n}) {}

  @Get()
  page(@Query("page") page: string) {
    return this.service.page(Number(page ?? 0), 50);
  }

  @Get(":id")
  @ApiOkResponse({ type: Row${n} })
  find(@Param("id", ParseIntPipe) id: number) {
    return this.service.find(id);
  }

  @Post()
  @UseGuards(Guard)
  add(@Body() given: Create${n}) {
    return this.service.add(given);
  }
}
`,
    [`src/r${n}/module.ts`]: `import { Module } from "@nestjs/common";
${importHelper}
import { Controller${n} } from "./controller.js";
import { Service${n} } from "./service.js";

@Module({ controllers: [Controller${n}], providers: [Service${n}, ${helper}] })
export class Module${n} {}
`,
  };
}

const COMMON = {
  ".env":
    "REGION=eu-west-1\nSECRET=secret\nBILLING_KEY=none\nLOG_LEVEL=warn\nNODE_ENV=development\n",
  "src/log.ts": `import winston from "winston";

const logger = winston.createLogger({
  level: process.env.LOG_LEVEL,
  transports: [new winston.transports.Console()],
});

export function log(event: string, detail: unknown): void {
  logger.info(event, { detail });
}
${SHARED(0)}`,
  "src/auth.ts": `import { Injectable } from "@nestjs/common";
import { AuthGuard, PassportStrategy } from "@nestjs/passport";
import { ExtractJwt, Strategy } from "passport-jwt";

@Injectable()
export class TokenStrategy extends PassportStrategy(Strategy) {
  constructor() {
    super({ jwtFromRequest: ExtractJwt.fromAuthHeaderAsBearerToken(), secretOrKey: process.env.SECRET! });
  }

  validate(payload: unknown) {
    return payload;
  }
}

export const Guard = AuthGuard("jwt");
`,
  "src/app.ts": `import { Module } from "@nestjs/common";
import { ConfigModule } from "@nestjs/config";
import { TokenStrategy } from "./auth.js";
${RESOURCES.map((n) => `import { Module${n} } from "./r${n}/module.js";`).join("\n")}

@Module({
  imports: [ConfigModule.forRoot(), ${RESOURCES.map((n) => `Module${n}`).join(", ")}],
  providers: [TokenStrategy],
})
export class App {}
`,
  "src/main.ts": `import "dotenv/config";
import "reflect-metadata";
import { ValidationPipe } from "@nestjs/common";
import { NestFactory } from "@nestjs/core";
import helmet from "helmet";
import { App } from "./app.js";

async function main() {
  const app = await NestFactory.create(App, { logger: false });
  app.use(helmet()).useGlobalPipes(new ValidationPipe());
  await app.listen(0, "127.0.0.1");
  ${STARTED(0)};
}
main();
`,
};

/** `type` is the package's: "commonjs" or "module". */
export function largeServer(type) {
  return {
    files: {
      "package.json": JSON.stringify({ name: "app", type }),
      ...COMMON,
      ...Object.assign({}, ...Object.entries(INTEGRATIONS).map((each) => integration(...each))),
      ...Object.assign({}, ...RESOURCES.map(resource)),
    },
    shared: "src/log.ts",
    options: { experimentalDecorators: true, emitDecoratorMetadata: true, esModuleInterop: true },
  };
}
