// An Express server that awaits. With PENDING set, start-up has work left for as long as it runs.
import express from "express";

const rows = Array.from({ length: 10 }, (_, id) => ({ id, name: `row ${id}` }));

async function find(id: number): Promise<(typeof rows)[number]> {
  await null;
  return rows[id]!;
}

const app = express();
app.use(async (_, response, next) => {
  response.locals.user = await find(0);
  next();
});
app.get("/", async (_, response) => {
  await new Promise(setImmediate);
  const found = [];
  for (const { id } of rows) found.push(await find(id));
  response.json({ user: response.locals.user, found });
});

if (process.env.PENDING) setTimeout(() => {}, 3_600_000);
const server = app.listen(0, "127.0.0.1", () => console.log("port", server.address().port));
