// For each line such as `v4 1000`, parses that many orders and prints the time for one.
import assert from "node:assert/strict";
import { createInterface } from "node:readline";
import * as v3 from "./v3/index.js";
import * as v4 from "./v4/index.js";

/** One order in this many is wrong, so that errors are part of the work. */
const WRONG_EVERY = 10;

function schemaIn(z: any) {
  const item = z.object({
    sku: z.string().regex(/^[A-Z]+-\d+$/),
    count: z.number().int().positive(),
    note: z.string().max(80).optional(),
  });
  const payment = z.discriminatedUnion("kind", [
    z.object({ kind: z.literal("card"), digits: z.string().length(4) }),
    z.object({ kind: z.literal("invoice"), days: z.number().default(30) }),
  ]);
  return z.object({
    id: z.number().int(),
    email: z.string().email(),
    state: z.enum(["open", "paid", "sent"]),
    items: z.array(item).min(1),
    payment,
    tags: z.array(z.string().transform((tag: string) => tag.toLowerCase())),
  });
}

const schemas = { v3: schemaIn(v3), v4: schemaIn(v4) };
const orders = Array.from({ length: 10 * WRONG_EVERY }, (_, id) => ({
  id,
  email: id % WRONG_EVERY === 0 ? "nobody" : `buyer${id}@example.com`,
  state: "paid",
  items: [1, 2, 3].map((count) => ({ sku: `AB-${id}`, count })),
  payment: id % 2 ? { kind: "card", digits: "1234" } : { kind: "invoice" },
  tags: ["Gift", "Express"],
}));

createInterface({ input: process.stdin }).on("line", (line) => {
  const [version, size] = line.split(" ");
  const schema = schemas[version as keyof typeof schemas];
  const count = Number(size);
  let wrong = 0;
  const start = performance.now();
  for (let n = 0; n < count; n++) if (!schema.safeParse(orders[n % orders.length]).success) wrong++;
  const ms = performance.now() - start;
  assert.equal(wrong, Math.ceil(count / WRONG_EVERY));
  console.log(JSON.stringify({ ns: (ms * 1e6) / count }));
});
