import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { expect, test } from "vitest";
import { buildAll, copyOf, FORMATS, resultOf } from "../support/packages.js";

const published = createRequire(import.meta.url).resolve("effect");

async function workflow(library: any) {
  const { Chunk, Context, Data, Effect, Fiber, Layer, Queue, Schedule, Schema, STM, Stream, TRef } =
    library;
  class Busy extends Data.TaggedError("Busy") {}
  class Prices extends Context.Tag("Prices")() {}
  const Order = Schema.Struct({ item: Schema.String, count: Schema.NumberFromString });
  const steps: string[] = [];
  let attempts = 0;

  const main = Effect.gen(function* () {
    yield* Effect.acquireRelease(
      Effect.sync(() => steps.push("open")),
      () => Effect.sync(() => steps.push("close")),
    );
    const prices = yield* Prices;
    const order = yield* Schema.decodeUnknown(Order)({ item: "tea", count: "3" });
    const refusal = yield* Effect.flip(Schema.decodeUnknown(Order)({ item: 1 }));

    const queue = yield* Queue.bounded(2);
    const producer = yield* Effect.fork(Queue.offerAll(queue, [1, 2, 3, 4]));
    const squares = yield* Stream.fromQueue(queue).pipe(
      Stream.take(4),
      Stream.mapEffect((n: number) => Effect.succeed(n * n), { concurrency: 2 }),
      Stream.runCollect,
    );
    yield* Fiber.join(producer);

    const counter = yield* TRef.make(0);
    const increment = STM.commit(TRef.update(counter, (n: number) => n + 1));
    yield* Effect.all(Array(20).fill(increment), { concurrency: "unbounded" });

    const flaky = Effect.suspend(() => (++attempts < 3 ? new Busy() : Effect.succeed(attempts)));
    return {
      total: prices[order.item] * order.count,
      refusal: refusal.message,
      squares: Chunk.toArray(squares),
      counted: yield* TRef.get(counter),
      retried: yield* Effect.retry(flaky, Schedule.recurs(5)),
      steps,
      exports: Object.keys(library)
        .sort()
        .map((name) => [name, Object.keys(library[name]).sort()]),
    };
  });
  return Effect.runPromise(
    main.pipe(Effect.scoped, Effect.provide(Layer.succeed(Prices, { tea: 4 }))),
  );
}

test.for(FORMATS)("effect runs from %s output", async (type) => {
  const effect = copyOf("effect", {}, { type });
  // The version that effect depends on, which is not the one that these tests use.
  const fastCheck = createRequire(published).resolve("fast-check/package.json");
  fs.mkdirSync(effect.path("node_modules"));
  fs.symlinkSync(path.dirname(fastCheck), effect.path("node_modules/fast-check"), "junction");
  await buildAll(effect);
  const result = await resultOf(effect, type, "./dist/index.js", workflow);

  expect(result).toMatchObject({
    total: 12,
    refusal: expect.stringContaining("Expected string, actual 1"),
    squares: [1, 4, 9, 16],
    counted: 20,
    retried: 3,
    steps: ["open", "close"],
  });
  const entry = type === "module" ? published.replace(/cjs(?=.index\.js$)/, "esm") : published;
  expect(result).toEqual(await resultOf(effect, type, entry, workflow));
});
