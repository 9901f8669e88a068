import { expect, test } from "vitest";
import { PatchLog } from "../../dist/live/supervisor/patch-log.js";
import { LiveProgram } from "../support/live.js";

test("`ran` comes once, when new code first runs, and functions that run together share it", async () => {
  const live = await LiveProgram.start(`import { existsSync } from "node:fs";
function inner() { return "old"; }
export function probe() { return ["old", inner()]; }
export function other() { return "old"; }
export function unreached() { return "old"; }
export function hang() { return "old"; }
`);
  await live.ask();
  await live.save(live.project.read("app.ts").replaceAll("old", "new"));
  await live.ask();
  await live.ask();
  expect(await live.next("ran")).toEqual({
    event: "ran",
    file: "app.ts",
    functions: ["probe", "inner"],
  });
  // A move does not make `other` forget that it has yet to run.
  await live.patch("function inner", "\nfunction inner");
  await live.ask("other");
  await live.next("ran");
  await live.patch(
    'export function hang() { return "new"; }',
    'class Added { spin() { for (;;) if (existsSync("stop")) return; } }\nexport function hang() { new Added().spin(); }',
  );
  const hanging = live.ask("hang");
  await live.next("ran");
  live.project.write({ stop: "" });
  await hanging;
  expect(live.all("ran").map(({ functions }) => functions)).toEqual([
    ["probe", "inner"],
    ["other"],
    ["hang", "Added.spin"],
  ]);
});

test("a report that comes before its patch has been announced waits for it", () => {
  const said: unknown[] = [];
  const log = new PatchLog({
    patched: () => said.push("patched"),
    ran: (_, functions) => said.push(functions),
    kept: ({ reason }) => said.push(reason),
  });
  log.reports.ran(1, ["key", 1]);
  log.reports.turnEnded();
  log.reports.kept(1, { file: "a", functions: ["f"], reason: "kept" });
  expect(said).toEqual([]);
  const newCode = [{ unit: ["key", 1], name: "f" }];
  log.add({ patch: { number: 1 }, kept: [], patched: () => [{ path: "a", newCode }] } as any);
  expect(said).toEqual(["patched", ["f"], "kept"]);
});
